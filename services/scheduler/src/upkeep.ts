// The loops that keep messages moving when no request does.
import { requireChannelFor } from "@belfry/channels";
import { Lane } from "@belfry/contracts/common/v1/channel";
import { DeliveryBatchSchema } from "@belfry/contracts/delivery/v1/delivery";
import type { ApplicationService } from "@belfry/contracts/registry/v1/application";
import { type Bus, type Client, decodeBody, type Host, repeat, sleep, streams } from "@belfry/runtime";
import type { Ledger } from "./ledger/ledger.ts";
import type { Messages } from "./messages.ts";
import type { Pump } from "./pump.ts";

interface Parts {
  host: Host;
  bus: Bus;
  messages: Messages;
  ledger: Ledger;
  pump: Pump;
}

const REPORTS = { stream: streams.delivery, name: "scheduler" };

const DUE_POLL_MS = 100;
const PUMPS_PER_LANE = 32;

/** Several of a dispatcher's renewal intervals. */
const SECOND_LOOK_MS = 2000;

/** Enters dispatchers' reports in the ledger, and refills the window that they free. */
export function settleReports({ bus, ledger, pump }: Parts): Promise<void> {
  return bus.consume(REPORTS, 32, async ({ data }) => {
    const report = decodeBody(DeliveryBatchSchema, data);
    if (await ledger.settle(report)) void pump.pump(report.messageCode);
    return "done";
  });
}

/** Starts scheduled messages and retries, and picks up whatever a dead scheduler left. */
export function pumpDueMessages({ host, messages, pump }: Parts): void {
  for (const lane of [Lane.TRANSACTIONAL, Lane.MARKETING]) {
    const pumping = new Set<Promise<void>>();
    repeat(host, "looking for due messages", DUE_POLL_MS, async () => {
      if (pumping.size >= PUMPS_PER_LANE) await Promise.race(pumping);
      const message = await messages.takeDue(lane, host.clock.now());
      if (message === null) return false;
      const turn = pump.pump(message._id, message).finally(() => pumping.delete(turn));
      pumping.add(turn);
      return true;
    });
  }
}

/**
 * Takes batches back from dead dispatchers. A lease also lapses when the scheduler or the database was away,
 * so a living dispatcher first gets time to renew it, and every report on the bus is entered.
 */
export function reclaimLapsedLeases({ host, bus, messages, ledger }: Parts): void {
  repeat(host, "reclaiming batches", 1000, async () => {
    const lapsed = await ledger.lapsed();
    if (lapsed.length === 0) return;
    await sleep(SECOND_LOOK_MS, host.stopping);
    if (host.stopping.aborted || !(await bus.caughtUp(REPORTS, 30_000))) return;
    for (const batch of lapsed) {
      if (!(await ledger.reclaim(batch))) continue;
      host.log.warn({ batch: batch._id, round: batch.round }, "took a batch back from a silent dispatcher");
      await messages.wake([batch.message], host.clock.now());
    }
  });
}

/** Lets held batches go on as soon as their application's pause is over, as when credentials are mended. */
export function freeHeldBatches(
  { host, messages, ledger }: Parts,
  registry: Client<typeof ApplicationService>,
): void {
  repeat(host, "freeing held batches", 1000, async () => {
    for (const where of await ledger.held()) {
      const { application } = await registry.getApplication({ code: where.application });
      const status = application?.channels.find(
        ({ channel }) => channel === requireChannelFor(where.platform).channel,
      );
      if (status !== undefined && status.pause === undefined) {
        await ledger.free(where, (codes) => messages.wake(codes, host.clock.now()));
      }
    }
  });
}
