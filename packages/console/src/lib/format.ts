import { type Timestamp, timestampDate } from "@bufbuild/protobuf/wkt";

const COUNT = new Intl.NumberFormat();
const SHARE = new Intl.NumberFormat(undefined, { style: "percent", maximumFractionDigits: 1 });
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

export const NOTHING = "–";

export function formatCount(count: number): string {
  return COUNT.format(count);
}

export function formatShare(part: number, whole: number): string {
  return whole === 0 ? NOTHING : SHARE.format(part / whole);
}

/** `1 device`, `2 devices`. */
export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatTime(time: Timestamp | Date | undefined): string {
  return time ? TIME.format(asDate(time)) : NOTHING;
}

export function formatClock(time: Timestamp | Date | undefined): string {
  return time ? CLOCK.format(asDate(time)) : NOTHING;
}

function asDate(time: Timestamp | Date): Date {
  return time instanceof Date ? time : timestampDate(time);
}
