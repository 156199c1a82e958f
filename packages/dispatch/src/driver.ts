import type { Channel } from "@belfry/contracts/common/v1/channel";
import type { AddressEffect, DeliveryEvent } from "@belfry/contracts/delivery/v1/delivery";
import type { Delivery, DispatchBatch } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Credentials } from "@belfry/contracts/registry/v1/application";
import type { Recipient } from "@belfry/contracts/segmentation/v1/segmentation";

/** All that a channel supplies. Batching, lanes, retries, pauses and events are the dispatch loop's. */
export interface Driver {
  channel: Channel;
  /** Called once for each application and set of credentials. It holds what they share, such as a token. */
  open(credentials: Credentials): Session;
}

export interface Session {
  /** Does what a batch's deliveries share, such as rendering, once. */
  prepare(batch: DispatchBatch): Send;
  /** Signs in afresh, and says what came of it. */
  check(): Promise<{ ok: boolean; detail: string }>;
}

/**
 * Makes one attempt. Whatever the provider or the network does is a value; a refusal fails this delivery.
 * It renders before its first `await`, which is the time that the loop shares out among messages.
 */
export type Send = (recipient: Recipient, delivery: Delivery) => Promise<Attempt>;

export interface Attempt {
  verdict: Verdict;
  /** Undefined when no request for this delivery was made. */
  exchange?: Pick<DeliveryEvent, "latencyMs" | "httpStatus" | "reply">;
}

/** `reason` is a word for programs and `detail` a sentence for people. Neither holds a secret or an address. */
export type Verdict = { reason: string; detail?: string } & (
  | /** The delivery's final outcome. */
  { kind: "accepted" | "dropped" | "failed" | "skipped"; addressEffect?: AddressEffect }
  /** Try this delivery again: after back-off, and no sooner than `afterMs`. */
  | { kind: "retry"; afterMs?: number }
  /** As "retry", but the whole application waits, and then goes on more slowly. */
  | { kind: "back-off"; afterMs?: number }
  /** Nothing could be sent. The application waits, and this does not count as an attempt. */
  | { kind: "hold"; afterMs?: number }
  /** The delivery fails, and the application waits until an operator ends the pause. */
  | { kind: "blocked" }
);
