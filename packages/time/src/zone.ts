import { invalid, quote } from "@belfry/contracts";

const MAX_OFFSET_SECONDS = 18 * 3600;

/** Seconds east of UTC in `3600`, `3600.0`, `+01:00`, `+0100` or `UTC+01:00`; undefined for anything else. */
export function parseOffset(text: string): number | undefined {
  // No zone is less than 1,500 seconds from UTC, or more than 14 hours.
  const withColon = text.replace(/^((?:UTC|GMT)?[+-](?:0\d|1[0-4]))(\d\d)$/i, "$1:$2");
  if (/^[+-]?\d{1,6}(\.\d*)?$/.test(withColon)) return Math.round(Number(text)) + 0;
  const [, sign, hours, minutes = "0"] = /^(?:UTC|GMT)?([+-])(\d\d?)(?::([0-5]\d))?$/i.exec(withColon) ?? [];
  if (hours === undefined) return undefined;
  const seconds = Number(hours) * 3600 + Number(minutes) * 60;
  return sign === "-" ? 0 - seconds : seconds;
}

/** Checks a time zone and returns it as it is stored: an IANA name, or an offset such as `+05:45`. */
export function parseTimeZone(text: string): string {
  const zone = text.trim();
  const offset = parseOffset(zone);
  if (offset === undefined) {
    if (/^[a-z][\w/+-]{0,63}$/i.test(zone) && formatterOf(zone) !== undefined) return zone;
  } else if (Math.abs(offset) <= MAX_OFFSET_SECONDS && offset % 60 === 0) {
    const hoursAndMinutes = new Date(Math.abs(offset) * 1000).toISOString().slice(11, 16);
    return `${offset < 0 ? "-" : "+"}${hoursAndMinutes}`;
  }
  throw invalid(
    `${quote(text)} is not a time zone: give seconds east of UTC (3600) or a name (Europe/Berlin)`,
  );
}

/** Seconds east of UTC in a stored zone at an instant. */
export function offsetAt(zone: string, time: number): number {
  return parseOffset(zone) ?? parseOffset(formatterOf(zone)?.format(time).split(" ").at(-1) ?? "") ?? 0;
}

/** Making a formatter is slow, and there are only some hundred zones. */
const formatters = new Map<string, Intl.DateTimeFormat>();

function formatterOf(zone: string): Intl.DateTimeFormat | undefined {
  const key = zone.toLowerCase();
  try {
    if (!formatters.has(key)) {
      formatters.set(key, new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" }));
    }
    return formatters.get(key);
  } catch {
    return undefined;
  }
}
