import { expect, test } from "vitest";
import { retryAfterMs } from "./reply.ts";

const NOW = Date.UTC(2030, 0, 1);

test.each([
  ["120", 120_000],
  ["Tue, 01 Jan 2030 00:01:30 GMT", 90_000],
  ["999999999", 86_400_000],
  ["0", undefined],
  ["-5", undefined],
  ["Mon, 31 Dec 2029 23:59:00 GMT", undefined],
  ["soon GMT", undefined],
])("Retry-After: %s is a wait of %s ms", (text, waitMs) => {
  expect(retryAfterMs({ headers: new Map([["retry-after", text]]) }, NOW)).toBe(waitMs);
});
