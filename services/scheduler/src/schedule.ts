import { DAY_MS, invalid } from "@belfry/contracts";
import type { Schedule } from "@belfry/contracts/messaging/v1/messaging";
import { durationMs, timestampMs } from "@bufbuild/protobuf/wkt";

const DEFAULT_LIFETIME_MS = DAY_MS;
const MAX_LIFETIME_DAYS = 30;
const MAX_LEAD_DAYS = 5 * 366;

/** When a message that was asked for at `now` starts and expires. */
export function readSchedule(
  schedule: Schedule | undefined,
  now: number,
): { startTime: Date; expireTime: Date } {
  const { start, expireTime } = schedule ?? {};
  let startMs = now;
  if (start?.case === "at") startMs = Math.max(timestampMs(start.value), now);
  if (start?.case === "after") startMs += durationMs(start.value);
  if (startMs < now) throw invalid("schedule.after is negative");
  if (startMs > now + MAX_LEAD_DAYS * DAY_MS)
    throw invalid("the schedule starts more than five years from now");

  const expireMs = expireTime ? timestampMs(expireTime) : startMs + DEFAULT_LIFETIME_MS;
  if (expireMs <= startMs) throw invalid("schedule.expire_time is not after the start");
  if (expireMs > startMs + MAX_LIFETIME_DAYS * DAY_MS) {
    throw invalid(`schedule.expire_time is more than ${MAX_LIFETIME_DAYS} days after the start`);
  }
  return { startTime: new Date(startMs), expireTime: new Date(expireMs) };
}
