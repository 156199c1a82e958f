import { timingSafeEqual } from "node:crypto";
import { notSigned } from "@belfry/dispatch";
import { hashToken } from "@belfry/runtime";

/** Refuses a callback unless it shows one of the texts expected. Without a secret that text is empty, and none does. */
export function requireSignature(given: string | null | undefined, ...expected: string[]): void {
  if (!given || !expected.some((each) => timingSafeEqual(hashToken(given), hashToken(each))))
    throw notSigned();
}
