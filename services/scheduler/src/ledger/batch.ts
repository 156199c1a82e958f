import type { Platform } from "@belfry/contracts/common/v1/platform";
import { Outcome, type RoundReport } from "@belfry/contracts/delivery/v1/delivery";
import type { BatchRound } from "@belfry/contracts/dispatch/v1/dispatch";
import type { RecipientPage } from "@belfry/contracts/segmentation/v1/segmentation";
import { timestampMs } from "@bufbuild/protobuf/wkt";
import { Binary } from "mongodb";

export interface Totals {
  targeted: number;
  accepted: number;
  dropped: number;
  failed: number;
  skipped: number;
}

export interface Retry {
  attempts: number;
  time: number;
  /** Set while the delivery has never been handed out. */
  isNew?: true;
}

/**
 * A batch goes from `queued` (on the bus) to `sending` (claimed) to `done`, or to `waiting` and from there
 * into a new round. The ledger relies on the three open states sorting in this order, and after `done`.
 */
export type BatchState = "queued" | "sending" | "waiting" | "done";

/** The filter for batches that are not done, as a range, since the partial index `open` is defined by it. */
export const OPEN = { state: { $gte: "queued" } } as const;

/** A ledger entry without its recipients. */
export interface Batch {
  /** `<message>.<sequence>`, so that two schedulers cannot both cut the same batch. */
  _id: string;
  /** Goes up with every report and round; each is a compare-and-set on it. */
  revision: number;
  message: string;
  sequence: number;
  application: string;
  platform: Platform;
  /** Where the next batch starts. Empty when the audience ends here. */
  nextPageToken: string;
  expireTime: Date;

  state: BatchState;
  /** Queued: when to publish it again. Sending: when the lease lapses. Waiting: when to hand it out. */
  dueTime: Date;
  /** From 1. It is 0 while no delivery has been due yet. */
  round: number;
  /** The round holds the deliveries that were due at this time. */
  roundTime: number;
  /** The slots that a later round than the first hands out for the first time. */
  newSlots: number[];
  /** The parts of this round's report that have come, and how many there are once the last has. */
  partsSeen: number[];
  partCount?: number;
  /** When a waiting batch would be due, were it not held. */
  retryTime?: Date;
  /** Set while it waits for its application's pause to end. */
  hold?: { reason: string; time: Date };

  /** A byte for each slot: its final `Outcome`, or 0. */
  outcomes: Binary;
  /** By slot, for the deliveries that wait: the attempts so far, and the earliest time of the next. */
  retries: Record<string, Retry>;
  totals: Totals;
}

/** How long a batch may be queued, or sent without a renewal, before the scheduler steps in. */
export const LEASE_MS = 10_000;

export function idOf({ messageCode, sequence }: Pick<BatchRound, "messageCode" | "sequence">): string {
  return `${messageCode}.${sequence}`;
}

/** A page of recipients as a batch before its first round. */
export function newBatch(
  message: { _id: string; expireTime: Date },
  sequence: number,
  page: RecipientPage,
): Batch {
  const outcomes = new Uint8Array(page.recipients.length);
  return {
    _id: idOf({ messageCode: message._id, sequence }),
    revision: 0,
    message: message._id,
    sequence,
    application: page.application,
    platform: page.platform,
    nextPageToken: page.nextPageToken,
    expireTime: message.expireTime,
    state: outcomes.length === 0 ? "done" : "waiting",
    dueTime: new Date(0),
    round: 0,
    roundTime: 0,
    newSlots: [],
    partsSeen: [],
    outcomes: new Binary(outcomes),
    retries: {},
    totals: totalsOf(outcomes),
  };
}

export const NO_TOTALS = totalsOf(new Uint8Array());

function totalsOf(outcomes: Uint8Array): Totals {
  const count = (outcome: Outcome): number =>
    outcomes.reduce((sum, each) => sum + Number(each === outcome), 0);
  return {
    targeted: outcomes.length,
    accepted: count(Outcome.ACCEPTED),
    dropped: count(Outcome.DROPPED),
    failed: count(Outcome.FAILED),
    skipped: count(Outcome.SKIPPED),
  };
}

/**
 * The batch after a dispatcher's report. Reports may come twice, out of order, or from an earlier round:
 * the first final outcome of a slot stands, and a round ends only when all its parts have come.
 */
export function applyReport(batch: Batch, report: RoundReport, now: number): Batch {
  const outcomes = Uint8Array.from(batch.outcomes.value());
  const next = { ...batch, outcomes: new Binary(outcomes), retries: { ...batch.retries } };
  for (const [index, slot] of report.slots.entries()) {
    const outcome = report.outcomes[index] ?? Outcome.RETRYING;
    if (outcomes[slot] !== Outcome.UNSPECIFIED || outcome === Outcome.RETRYING) continue;
    outcomes[slot] = outcome;
    delete next.retries[slot];
  }
  for (const { slot, attempts, retryTime } of report.retries) {
    if (outcomes[slot] !== Outcome.UNSPECIFIED || attempts <= (next.retries[slot]?.attempts ?? 0)) continue;
    next.retries[slot] = { attempts, time: retryTime ? timestampMs(retryTime) : 0 };
  }
  next.totals = totalsOf(outcomes);
  if (!outcomes.includes(Outcome.UNSPECIFIED)) return { ...next, state: "done", hold: undefined };
  if (report.round !== batch.round || batch.partsSeen.includes(report.part)) return next;

  next.partsSeen = [...batch.partsSeen, report.part];
  if (report.end !== undefined) {
    const { holdTime, holdReason } = report.end;
    next.partCount = report.part;
    next.hold = holdTime && { reason: holdReason, time: new Date(timestampMs(holdTime)) };
  }
  return next.partsSeen.length === next.partCount ? wait(next, now) : next;
}

/** Retries that are due within this time of each other share a round. */
const GATHER_MS = 1000;

/** The batch set aside until its first deliveries are due and its hold is over. */
export function wait(batch: Batch, now: number): Batch {
  const times = openSlots(batch, Number.POSITIVE_INFINITY).map((slot) => batch.retries[slot]?.time ?? 0);
  const first = Math.min(...times);
  const retryTime = Math.max(now, ...times.filter((time) => time <= first + GATHER_MS));
  const dueTime = Math.max(retryTime, Number(batch.hold?.time ?? 0));
  return { ...batch, state: "waiting", retryTime: new Date(retryTime), dueTime: new Date(dueTime) };
}

/**
 * The batch in its next round, which holds the deliveries that are due but for those that `deferrals` gives a
 * later time, by slot. If that leaves none, it waits on.
 */
export function nextRound(
  batch: Batch,
  deferrals: ReadonlyMap<number, number>,
  roundTime: number,
  now: number,
): Batch {
  const retries = { ...batch.retries };
  const next = { ...batch, retries, roundTime, newSlots: [] as number[], hold: undefined };
  for (const [slot, time] of deferrals) {
    retries[slot] = { attempts: 0, ...(batch.round === 0 && { isNew: true }), ...retries[slot], time };
  }
  const slots = openSlots(next, roundTime);
  if (slots.length === 0) return wait(next, now);
  for (const slot of slots.filter((each) => retries[each]?.isNew)) {
    delete retries[slot];
    next.newSlots.push(slot);
  }
  return {
    ...next,
    state: "queued",
    dueTime: new Date(now + LEASE_MS),
    round: batch.round + 1,
    partsSeen: [],
    partCount: undefined,
  };
}

/** The slots without a final outcome that may be sent at a time. */
export function openSlots({ outcomes, retries }: Batch, time: number): number[] {
  const bytes = outcomes.value();
  return Array.from(bytes.keys()).filter(
    (slot) => bytes[slot] === Outcome.UNSPECIFIED && (retries[slot]?.time ?? 0) <= time,
  );
}
