// Frequency caps. A device records the capped messages that it was sent, so one atomic write tests and counts.
import { DAY_MS, MAX_CAP_COUNT, MAX_CAP_DAYS } from "@belfry/contracts";
import type { FrequencyCap } from "@belfry/contracts/common/v1/cap";
import type { Lane } from "@belfry/contracts/common/v1/channel";
import type { Document } from "mongodb";

/** Enough for the highest cap on marketing, with as many transactional messages in between. */
const MAX_SENDS = 2 * MAX_CAP_COUNT;

export function sendsPath(application: string): string {
  return `sends.${application}`;
}

function sendsWithin(application: string, days: number, now: number, lane?: Lane): Document {
  const isRecent = { $gt: ["$$this.time", new Date(now - days * DAY_MS)] };
  const cond = lane === undefined ? isRecent : { $and: [isRecent, { $eq: ["$$this.lane", lane] }] };
  return { $filter: { input: { $ifNull: [`$${sendsPath(application)}`, []] }, cond } };
}

/** The filter for devices with room for one more message under a cap, which counts one lane or else both. */
export function hasRoom(application: string, cap: FrequencyCap, now: number, lane?: Lane): Document {
  return { $expr: { $lt: [{ $size: sendsWithin(application, cap.days, now, lane) }, cap.count] } };
}

/** The expression for a device's sends with one more, and without those that no cap can count. */
export function withSend(application: string, message: string, lane: Lane, now: number): Document {
  const send = { $literal: [{ message, lane, time: new Date(now) }] };
  return { $slice: [{ $concatArrays: [sendsWithin(application, MAX_CAP_DAYS, now), send] }, -MAX_SENDS] };
}
