import type { LocalizedContent } from "@belfry/contracts/messaging/v1/payload";
import type { TrackedFields } from "../tracked-fields.ts";

/** One notification to one platform. */
export interface Part {
  block: Partial<LocalizedContent>;
  /** Its lifetime in seconds. */
  expire?: number;
  /** Set for a second notification to the same devices, which needs a message of its own. */
  isExtra?: boolean;
}

/** Reads one platform's object in a request. It gives no parts if there is none. */
export type PartReader = (request: TrackedFields) => Part[];
