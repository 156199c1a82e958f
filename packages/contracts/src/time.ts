import { type Timestamp, timestampFromDate, timestampMs } from "@bufbuild/protobuf/wkt";

export const DAY_MS = 86_400_000;

/** How long after UTC the last clock shows a time. */
export const MAX_BEHIND_UTC_MS = DAY_MS / 2;

export function timestampOf(date: Date | undefined): Timestamp | undefined {
  return date && timestampFromDate(date);
}

export function dateOf(timestamp: Timestamp | undefined): Date | undefined {
  return timestamp && new Date(timestampMs(timestamp));
}
