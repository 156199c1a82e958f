import { checkApplicationCode, invalid } from "@belfry/contracts";
import { Lane } from "@belfry/contracts/common/v1/channel";
import { FollowUpService } from "@belfry/contracts/delivery/v1/follow_up";
import { CallbackService } from "@belfry/contracts/dispatch/v1/callback";
import { CredentialService } from "@belfry/contracts/dispatch/v1/credential";
import {
  type DispatchBatch,
  DispatchBatchesSchema,
  LedgerService,
} from "@belfry/contracts/dispatch/v1/dispatch";
import { AddressService } from "@belfry/contracts/registry/v1/address";
import { ApplicationService } from "@belfry/contracts/registry/v1/application";
import {
  type Authenticator,
  askRegistry,
  type BusHandler,
  connectService,
  decodeBody,
  dispatchSubscription,
  type Host,
  implement,
  openBus,
  type Route,
  serveGrpc,
} from "@belfry/runtime";
import { timestampMs } from "@bufbuild/protobuf/wkt";
import { ApplicationChannel } from "./application.ts";
import { BatchSpan } from "./batch-span.ts";
import { callbackHandlers } from "./callbacks.ts";
import { credentialHandlers } from "./credential-check.ts";
import type { Driver } from "./driver.ts";
import type { Work } from "./event.ts";
import { type Lease, Leases } from "./leases.ts";
import { deliveryMetrics } from "./metrics.ts";
import { Reporter } from "./reporter.ts";
import { Round } from "./round.ts";
import type { DispatcherConfig } from "./settings.ts";

/**
 * Deliveries that one lane holds in memory. An application with its share leaves further batches on the bus,
 * so that one whose provider hangs cannot take the room of the others.
 */
const MAX_HELD = 100_000;
const MAX_HELD_PER_APPLICATION = 5000;

const CLAIMS_AT_ONCE = 16;

/** Delivers the batches of the drivers' channels until the service stops. `ownRoutes` adds RPCs of their own. */
export async function runDispatcher(
  host: Host,
  config: DispatcherConfig,
  drivers: Driver[],
  ownRoutes: (authenticate: Authenticator) => Route[] = () => [],
): Promise<void> {
  const bus = await openBus(host, config);
  const registry = connectService(host, ApplicationService, config.registryAddress, config.serviceToken);
  const addresses = connectService(host, AddressService, config.registryAddress, config.serviceToken);
  const followUps = connectService(host, FollowUpService, config.schedulerAddress, config.serviceToken);
  const parts = { host, config, registry, addresses, followUps };
  const leases = new Leases(
    host,
    connectService(host, LedgerService, config.schedulerAddress, config.serviceToken),
  );
  const count = deliveryMetrics(host);
  const rounds = new Set<Promise<void>>();
  host.onStop(() => Promise.all(rounds));

  async function deliver(application: ApplicationChannel, work: Work, lease: Lease): Promise<void> {
    const reporter = new Reporter(bus, host.log, work, count, BatchSpan.start(host.tracer, work));
    const round = new Round(host, application, work, lease, (event) => reporter.add(event));
    await reporter.end(await round.run());
    lease.release();
  }

  /** The bus message is acknowledged once its batches are claimed. From then on the ledger answers for them. */
  function laneHandler(driver: Driver, applications: Map<string, ApplicationChannel>): BusHandler {
    const held = new Map<string, number>();
    let heldInAll = 0;
    function hold(code: string, deliveries: number): void {
      held.set(code, (held.get(code) ?? 0) + deliveries);
      heldInAll += deliveries;
    }

    return async ({ data }) => {
      const { batches } = decodeBody(DispatchBatchesSchema, data);
      const code = checkApplicationCode(batches[0]?.application ?? "");
      const application = applications.get(code) ?? new ApplicationChannel(parts, driver, code);
      applications.set(code, application);
      await application.refresh();
      if (heldInAll >= MAX_HELD || (held.get(code) ?? 0) >= MAX_HELD_PER_APPLICATION) return "later";

      const works = batches.map((batch) => workOf(batch, application));
      const claims = works.map(async (work) => {
        const lease = await leases.claim(work);
        if (lease === undefined) return;
        const { length } = work.batch.deliveries;
        hold(code, length);
        const round = deliver(application, work, lease).finally(() => {
          hold(code, -length);
          rounds.delete(round);
        });
        rounds.add(round);
      });
      await Promise.all(claims);
      return "done";
    };
  }

  for (const driver of drivers) {
    const applications = new Map<string, ApplicationChannel>();
    for (const lane of [Lane.TRANSACTIONAL, Lane.MARKETING]) {
      const subscription = dispatchSubscription(driver.rules.channel, lane);
      await bus.consume(subscription, CLAIMS_AT_ONCE, laneHandler(driver, applications));
    }
  }

  const authenticate = askRegistry(host, config);
  await serveGrpc(host, config.grpcPort, [
    ...implement(CredentialService, authenticate, credentialHandlers(parts, drivers)),
    ...implement(CallbackService, authenticate, callbackHandlers(parts, drivers)),
    ...ownRoutes(authenticate),
  ]);
}

function workOf(batch: DispatchBatch, { driver, timeZone }: ApplicationChannel): Work {
  if (batch.id === undefined || batch.expireTime === undefined)
    throw invalid("the batch has no id or expiry");
  return {
    id: batch.id,
    batch,
    channel: driver.rules.channel,
    expireTime: timestampMs(batch.expireTime),
    timeZone,
    jitter: Math.random(),
  };
}
