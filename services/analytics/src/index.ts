import { BelfryError, Code, wrongState } from "@belfry/contracts";
import { AnalyticsService } from "@belfry/contracts/analytics/v1/analytics";
import { Outcome } from "@belfry/contracts/delivery/v1/delivery";
import { LedgerService } from "@belfry/contracts/dispatch/v1/dispatch";
import { type Message, MessageState, MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import {
  askRegistry,
  connectService,
  defineService,
  implement,
  openBus,
  openMongo,
  type Service,
  serveGrpc,
  shared,
  streams,
} from "@belfry/runtime";
import { Reports } from "./reports.ts";

const { grpcPort, mongodbUrl, natsUrl, streamReplicas, registryAddress, schedulerAddress, serviceToken } =
  shared;

const DELIVERIES = { stream: streams.delivery, name: "analytics" };
const CATCH_UP_MS = 30_000;

export const analytics: Service = defineService(
  "analytics",
  { grpcPort, mongodbUrl, natsUrl, streamReplicas, registryAddress, schedulerAddress, serviceToken },
  async (config, host) => {
    const reports = await Reports.open(await openMongo(host, config.mongodbUrl));
    const bus = await openBus(host, config);
    const messaging = connectService(host, MessagingService, config.schedulerAddress, config.serviceToken);
    const ledger = connectService(host, LedgerService, config.schedulerAddress, config.serviceToken);
    await bus.consume(DELIVERIES, 16, async (message) => {
      await reports.store(message);
      return "done";
    });

    async function catchUp(): Promise<void> {
      if (await bus.caughtUp(DELIVERIES, CATCH_UP_MS)) return;
      throw new BelfryError(Code.Unavailable, "analytics is still storing earlier events; try again");
    }

    /**
     * Sees to it that a finished message's outcomes are stored, and gives the number that cannot be had.
     * The scheduler reads the same stream, so events that it has counted may still be on the bus, or lost with it.
     */
    async function complete({ code, targeted }: Message): Promise<number> {
      const missing = (counts: object): number =>
        Object.values(counts).reduce((left, n) => left - n, targeted);
      if (missing(await reports.outcomeCounts(code)) === 0) return 0;
      await catchUp();
      const knownOutcomes = await reports.outcomeCounts(code);
      if (missing(knownOutcomes) === 0) return 0;
      host.log.warn(
        { message: code, missing: missing(knownOutcomes) },
        "asking the ledger for lost outcomes",
      );
      await ledger.republishOutcomes({ messageCode: code, knownOutcomes });
      await catchUp();
      return missing(await reports.outcomeCounts(code));
    }

    const routes = implement(AnalyticsService, askRegistry(host, config), {
      async *exportDeliveries({ messageCode, includeRetries, includeFollowUps }, { caller }) {
        const { message } = await messaging.getMessage({ code: messageCode });
        if (message === undefined) return;
        for (const application of message.applications) caller.require(application);
        const isDone = message.state === MessageState.DONE;
        if (includeFollowUps || (isDone && includeRetries)) await catchUp();
        const missing = isDone ? await complete(message) : 0;
        for await (const events of reports.eventsOf(message.code)) {
          yield { events: events.filter(({ outcome }) => includeRetries || outcome !== Outcome.RETRYING) };
        }
        if (includeFollowUps) for await (const events of reports.followUpsOf(message.code)) yield { events };
        if (missing > 0)
          throw wrongState(`the export lacks ${missing} outcomes that are no longer on record`);
      },
    });
    await serveGrpc(host, config.grpcPort, routes);
  },
);
