import { LedgerService } from "@belfry/contracts/dispatch/v1/dispatch";
import { MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import { ApplicationService } from "@belfry/contracts/registry/v1/application";
import { DeviceService } from "@belfry/contracts/registry/v1/device";
import { AudienceService } from "@belfry/contracts/segmentation/v1/segmentation";
import {
  askRegistry,
  connectService,
  defineService,
  implement,
  openBus,
  openMongo,
  type Service,
  serveGrpc,
  setting,
  shared,
  wholeNumber,
} from "@belfry/runtime";
import { Intake } from "./intake.ts";
import { Ledger } from "./ledger.ts";
import { Messages } from "./messages.ts";
import { messagingHandlers } from "./messaging-service.ts";
import { consumeNotifyEvents } from "./notify-events.ts";
import { publisher } from "./publish.ts";
import { Pump } from "./pump.ts";
import { freeHeldBatches, pumpDueMessages, reclaimLapsedLeases, settleReports } from "./upkeep.ts";

const { grpcPort, mongodbUrl, natsUrl, streamReplicas, registryAddress, segmentationAddress, serviceToken } =
  shared;

export const scheduler: Service = defineService(
  "scheduler",
  {
    grpcPort,
    mongodbUrl,
    natsUrl,
    streamReplicas,
    registryAddress,
    segmentationAddress,
    serviceToken,
    batchSize: setting("BELFRY_BATCH_SIZE", wholeNumber(1, 5000, 500)),
    window: setting("BELFRY_BATCH_WINDOW", wholeNumber(1, 1000, 4)),
  },
  async (config, host) => {
    const db = await openMongo(host, config.mongodbUrl);
    const bus = await openBus(host, config);
    const audiences = connectService(host, AudienceService, config.segmentationAddress, config.serviceToken);
    const applications = connectService(
      host,
      ApplicationService,
      config.registryAddress,
      config.serviceToken,
    );
    const devices = connectService(host, DeviceService, config.registryAddress, config.serviceToken);
    const authenticate = askRegistry(host, config);
    const [messages, ledger] = await Promise.all([Messages.open(db), Ledger.open(db, host.clock)]);

    const publish = publisher(host.clock, bus, devices, audiences);
    const pump = new Pump({ host, publish, audiences, messages, ledger }, config);
    const intake = new Intake(host, audiences, messages, pump);
    const parts = { host, bus, messages, ledger, pump };
    await settleReports(parts);
    pumpDueMessages(parts);
    reclaimLapsedLeases(parts);
    freeHeldBatches(parts, applications);
    await consumeNotifyEvents(host, bus, intake);

    await serveGrpc(host, config.grpcPort, [
      ...implement(MessagingService, authenticate, messagingHandlers(host.clock, intake, messages, ledger)),
      ...implement(LedgerService, authenticate, {
        claimBatch: async ({ id }) => ({ granted: id !== undefined && (await ledger.claim(id)) }),
        renewLeases: async ({ ids }) => ({ revoked: await ledger.renew(ids) }),
      }),
    ]);
  },
);
