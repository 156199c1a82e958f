import type { LedgerService } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Client } from "@belfry/runtime";

/** Gives an attachment's content in base64, as a mail carries it. */
export type ReadAttachment = (digest: string) => Promise<string>;

/** Enough for two messages with all the attachments that they may have. */
const MAX_KEPT = 20;

/** Fetches each attachment once for all its recipients, and keeps those that were used last. */
export function attachmentReader(ledger: Client<typeof LedgerService>): ReadAttachment {
  const kept = new Map<string, Promise<string>>();
  return (digest) => {
    const content =
      kept.get(digest) ??
      ledger.getAttachment({ digest }).then(
        ({ content }) => Buffer.from(content).toString("base64"),
        (error) => {
          kept.delete(digest);
          throw error;
        },
      );
    kept.delete(digest);
    kept.set(digest, content);
    if (kept.size > MAX_KEPT) kept.delete(kept.keys().next().value ?? "");
    return content;
  };
}
