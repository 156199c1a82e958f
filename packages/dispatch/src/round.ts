import { isRefusal } from "@belfry/contracts";
import { type DeliveryEvent, type RoundEnd, RoundEndSchema } from "@belfry/contracts/delivery/v1/delivery";
import type { Delivery } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Recipient } from "@belfry/contracts/segmentation/v1/segmentation";
import type { Host } from "@belfry/runtime";
import { create } from "@bufbuild/protobuf";
import { timestampFromMs } from "@bufbuild/protobuf/wkt";
import type { ApplicationChannel } from "./application.ts";
import type { Attempt, Send, Session } from "./driver.ts";
import { eventOf, type Work } from "./event.ts";
import { reasonToSkip, verdictOfError } from "./unsent.ts";

/**
 * Works through one round of a batch. It ends early when the service stops, the lease is lost or the
 * application is paused; deliveries without an event then stay in the ledger for a later round.
 */
export class Round {
  #next = 0;
  #inFlight = 0;
  #exhausted = false;
  #prepared: { session: Session; send: Send } | undefined;
  #onDone: (() => void) | undefined;

  constructor(
    private readonly host: Host,
    private readonly application: ApplicationChannel,
    private readonly work: Work,
    private readonly lease: { readonly revoked: boolean },
    private readonly emit: (event: DeliveryEvent) => void,
  ) {}

  /** Resolves when nothing more will be sent, with how the batch is left. */
  async run(): Promise<RoundEnd> {
    await new Promise<void>((resolve) => {
      this.#onDone = resolve;
      this.application.queue(this.work.batch.lane).add(() => this.#startNext());
    });
    const pause = this.application.pauseAt(this.host.clock.now());
    if (pause === undefined) return create(RoundEndSchema);
    // The scheduler frees held batches as soon as the registry shows no pause.
    await this.application.reported();
    const holdTime = timestampFromMs(Math.min(pause.until, this.work.expireTime));
    return create(RoundEndSchema, { holdTime, holdReason: pause.reason });
  }

  #startNext(): Promise<void> | undefined {
    while (!this.host.stopping.aborted && !this.lease.revoked) {
      const delivery = this.work.batch.deliveries[this.#next++];
      if (delivery?.recipient === undefined) break;
      const now = this.host.clock.now();
      const verdict = reasonToSkip(this.work, delivery.recipient, this.application.restMs, now);
      const { session } = this.application;
      if (verdict !== undefined) this.#record(delivery, { verdict });
      else if (session && !this.application.pauseAt(now))
        return this.#send(session, delivery, delivery.recipient);
    }
    this.#exhausted = true;
    if (this.#inFlight === 0) this.#onDone?.();
    return undefined;
  }

  async #send(session: Session, delivery: Delivery, recipient: Recipient): Promise<void> {
    this.#inFlight++;
    let attempt: Attempt;
    try {
      if (this.#prepared?.session !== session)
        this.#prepared = { session, send: session.prepare(this.work.batch) };
      attempt = await this.#prepared.send(recipient, delivery);
    } catch (err) {
      if (!isRefusal(err))
        this.host.log.error({ err, message: this.work.id.messageCode }, "a send went wrong");
      attempt = { verdict: verdictOfError(err) };
    }
    this.application.observe(session, this.work.batch.lane, attempt.verdict, delivery.attempts > 0);
    this.#record(delivery, attempt);
    if (--this.#inFlight === 0 && this.#exhausted) this.#onDone?.();
  }

  #record(delivery: Delivery, attempt: Attempt): void {
    const event = eventOf(this.work, delivery, attempt, this.host.clock.now());
    if (event !== undefined) this.emit(event);
  }
}
