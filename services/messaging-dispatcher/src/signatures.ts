import { timingSafeEqual } from "node:crypto";
import { notSigned } from "@belfry/dispatch";
import { hashToken } from "@belfry/runtime";

/** Refuses a callback unless it shows what is expected. Without a secret, nothing is. */
export function requireSignature(given: string | null | undefined, expected: string): void {
  if (!given || !expected || !timingSafeEqual(hashToken(given), hashToken(expected))) throw notSigned();
}
