import { messageOf } from "@belfry/contracts";
import {
  type AudienceService,
  ListRecipientsResponseSchema,
  SelectionSchema,
} from "@belfry/contracts/segmentation/v1/segmentation";
import type { Client, Host } from "@belfry/runtime";
import { create, fromBinary } from "@bufbuild/protobuf";
import { timestampFromDate } from "@bufbuild/protobuf/wkt";
import type { Batch } from "./batch.ts";
import type { HandOut, Ledger } from "./ledger.ts";
import type { MessageDocument, Messages } from "./messages.ts";
import type { Publish } from "./publish.ts";

export interface PumpParts {
  host: Host;
  publish: Publish;
  audiences: Client<typeof AudienceService>;
  messages: Messages;
  ledger: Ledger;
}

/** How soon a message is looked at again after a fault, or while a lapsed lease is being reclaimed. */
const LOOK_AGAIN_MS = 1000;

/** A page of a sparse segment can mean a scan of millions of devices. */
const PAGE_TIMEOUT_MS = 240_000;

/**
 * Moves messages on. It keeps a window of each message's batches out with the dispatchers, filling it with
 * retries that are due and then with new pages, and finishes the message when nothing is left.
 * Every step is a compare-and-set in the ledger, so any number of schedulers may pump one message.
 */
export class Pump {
  readonly #running = new Map<string, { again: boolean; ended: Promise<void> }>();

  constructor(
    private readonly parts: PumpParts,
    private readonly config: { batchSize: number; window: number },
  ) {
    parts.host.onStop(() => Promise.all([...this.#running.values()].map(({ ended }) => ended)));
  }

  /** Never rejects: after a fault, the message's due time brings it back. `message` saves reading it. */
  pump(code: string, message?: MessageDocument): Promise<void> {
    const running = this.#running.get(code);
    if (running !== undefined) {
      running.again = true;
      return running.ended;
    }
    const run = { again: false, ended: Promise.resolve() };
    this.#running.set(code, run);
    run.ended = (async () => {
      await this.#turn(code, message);
      while (run.again) {
        run.again = false;
        await this.#turn(code);
      }
      this.#running.delete(code);
    })();
    return run.ended;
  }

  async #turn(code: string, known?: MessageDocument): Promise<void> {
    const { host, messages } = this.parts;
    try {
      const message = known ?? (await messages.get(code));
      if (message?.dueTime === undefined) return;
      const dueTime = await this.#advance(message);
      if (dueTime === undefined) return;
      // Only the taker of a due message moves its time on; the others would just add writes.
      if (dueTime < Number(message.dueTime)) await messages.wake([code], dueTime);
      else if (known && dueTime > Number(message.dueTime) + LOOK_AGAIN_MS)
        await messages.postpone(message, dueTime);
    } catch (err) {
      if (!host.stopping.aborted) host.log.warn({ err, message: code }, "could not move a message on");
      await messages.wake([code], host.clock.now() + LOOK_AGAIN_MS).catch(() => {});
    }
  }

  /** Returns when the message next needs a look, or undefined if it is done. */
  async #advance(message: MessageDocument): Promise<number | undefined> {
    const { host, ledger, messages, publish } = this.parts;
    const { window } = this.config;
    if (host.clock.now() < Number(message.startTime)) return Number(message.startTime);

    // In this order: a batch that is added between the two reads must not pass for finished.
    let last = await ledger.last(message._id);
    const unfinished = last ? await ledger.unfinished(message._id, 2 * window) : [];
    const out = unfinished.filter(({ state }) => state !== "waiting");
    const waiting = unfinished.filter(({ state }) => state === "waiting");
    const isDue = ({ dueTime }: Batch): boolean => Number(dueTime) <= host.clock.now();
    const soon = (): number => host.clock.now() + LOOK_AGAIN_MS;

    for (const batch of out.filter((each) => each.state === "queued" && isDue(each))) {
      const handOut = await ledger.requeue(batch);
      if (handOut !== undefined) await publish(message, handOut);
    }
    while (out.length < window) {
      if (host.stopping.aborted) return host.clock.now();
      const retry = waiting[0] && isDue(waiting[0]) ? waiting.shift() : undefined;
      if (retry === undefined && last?.nextPageToken === "") break;
      const handOut = retry ? await ledger.requeue(retry) : await this.#cut(message, last);
      if (handOut === undefined) return soon();
      if (retry === undefined) last = handOut.batch;
      if (handOut.batch.state === "done") continue;
      await publish(message, handOut);
      out.push(handOut.batch);
    }

    if (out.length + waiting.length === 0) {
      const progress = (await ledger.progress([message._id])).get(message._id);
      if (progress !== undefined) await messages.finish(message._id, progress.totals, host.clock.now());
      return undefined;
    }
    // With a full window, the next report starts the next turn.
    const times = out.map(({ dueTime }) => Math.max(Number(dueTime), soon()));
    return Math.min(...times, ...(out.length < window ? waiting : []).map(({ dueTime }) => Number(dueTime)));
  }

  /** Reads the page after `last` and enters it in the ledger. */
  async #cut(message: MessageDocument, last: Batch | null): Promise<HandOut | undefined> {
    const { host, audiences, ledger, messages } = this.parts;
    const page = await audiences
      .listRecipients(
        {
          selection: fromBinary(SelectionSchema, message.selection.value()),
          referenceTime: timestampFromDate(message.startTime),
          pageSize: this.config.batchSize,
          pageToken: last?.nextPageToken,
        },
        { timeoutMs: PAGE_TIMEOUT_MS, signal: host.stopping },
      )
      .catch(async (error) => {
        if (host.stopping.aborted || host.clock.now() < Number(message.expireTime)) throw error;
        // Nothing more could be sent anyway, and a fault that lasts must not keep the message open for ever.
        await messages.recordProblem(message._id, `the audience could not be read: ${messageOf(error)}`);
        return create(ListRecipientsResponseSchema);
      });
    const batch = await ledger.add(message, last ? last.sequence + 1 : 0, page);
    return batch && { batch, recipients: page.recipients };
  }
}
