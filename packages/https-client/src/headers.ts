import type { HttpReply } from "./reply-reader.ts";

const MAX_RETRY_AFTER_MS = 86_400_000;

const NOT_IN_PATH = /[^\x21-\x7e]/;
const NOT_IN_NAME = /[^\w-]/;
const NOT_IN_VALUE = /[^\t\x20-\x7e]/;

export function checkPath(path: string): string {
  if (NOT_IN_PATH.test(path)) throw new Error("the path cannot be sent");
  return path;
}

/** Gives the value. */
export function checkHeader(name: string, value: string): string {
  if (NOT_IN_NAME.test(name) || NOT_IN_VALUE.test(value))
    throw new Error(`the header ${name} cannot be sent`);
  return value;
}

/** A header's first value, or "". */
export function headerOf({ headers }: Pick<HttpReply, "headers">, name: string): string {
  return headers.get(name) ?? "";
}

/** The wait that `Retry-After` asks for, as seconds or as a date. */
export function retryAfterMs(reply: Pick<HttpReply, "headers">, now: number): number | undefined {
  const text = headerOf(reply, "retry-after");
  const waitMs = /^\d+$/.test(text) ? Number(text) * 1000 : text.endsWith("GMT") ? Date.parse(text) - now : 0;
  return waitMs > 0 ? Math.min(waitMs, MAX_RETRY_AFTER_MS) : undefined;
}
