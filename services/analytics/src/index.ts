import { BelfryError, Code } from "@belfry/contracts";
import { AnalyticsService } from "@belfry/contracts/analytics/v1/analytics";
import { Outcome } from "@belfry/contracts/delivery/v1/delivery";
import { MessageState, MessagingService } from "@belfry/contracts/messaging/v1/messaging";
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
    await bus.consume(DELIVERIES, 16, async (message) => {
      await reports.store(message);
      return "done";
    });

    const routes = implement(AnalyticsService, askRegistry(host, config), {
      async *exportDeliveries({ messageCode, includeRetries }, { caller }) {
        const { message } = await messaging.getMessage({ code: messageCode });
        if (message === undefined) return;
        for (const application of message.applications) caller.require(application);
        // The scheduler reads the same stream, and can call a message done before its events are stored here.
        if (message.state === MessageState.DONE && !(await bus.caughtUp(DELIVERIES, CATCH_UP_MS))) {
          throw new BelfryError(Code.Unavailable, "analytics is still storing earlier events; try again");
        }
        for await (const events of reports.eventsOf(message.code)) {
          yield { events: events.filter(({ outcome }) => includeRetries || outcome !== Outcome.RETRYING) };
        }
      },
    });
    await serveGrpc(host, config.grpcPort, routes);
  },
);
