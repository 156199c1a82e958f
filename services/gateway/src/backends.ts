import { publicMethods } from "@belfry/contracts";
import { AnalyticsService } from "@belfry/contracts/analytics/v1/analytics";
import { CredentialService } from "@belfry/contracts/dispatch/v1/credential";
import { MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import { PresetService } from "@belfry/contracts/messaging/v1/preset";
import { ApplicationService } from "@belfry/contracts/registry/v1/application";
import { DeviceService } from "@belfry/contracts/registry/v1/device";
import { GroupService } from "@belfry/contracts/registry/v1/group";
import { KeyService } from "@belfry/contracts/registry/v1/key";
import { TagService } from "@belfry/contracts/registry/v1/tag";
import { TransferService } from "@belfry/contracts/registry/v1/transfer";
import { SegmentService } from "@belfry/contracts/segmentation/v1/segment";
import { AudienceService } from "@belfry/contracts/segmentation/v1/segmentation";
import { PreviewService } from "@belfry/contracts/wns/v1/preview";
import { type Client, Connection, type Host, type Route } from "@belfry/runtime";
import type { DescService } from "@bufbuild/protobuf";

export interface Backends {
  /** Every public RPC, passed on as it comes. */
  routes: Route[];
  devices: Client<typeof DeviceService>;
  messaging: Client<typeof MessagingService>;
}

type Addresses = Record<
  `${"registry" | "segmentation" | "scheduler" | "analytics" | "wnsDispatcher"}Address`,
  string
>;

export function connectBackends(host: Host, addresses: Addresses): Backends {
  const routes: Route[] = [];

  function connect(address: string, services: DescService[]): Connection {
    const connection = new Connection(address);
    host.onStop(() => connection.close());
    for (const method of services.flatMap(publicMethods)) {
      const forward = method.methodKind === "unary" ? "call" : "stream";
      routes.push({ method, handle: async (request, call) => connection[forward](method, request, call) });
    }
    return connection;
  }

  const registry = connect(addresses.registryAddress, [
    ApplicationService,
    GroupService,
    KeyService,
    TagService,
    DeviceService,
    TransferService,
  ]);
  const scheduler = connect(addresses.schedulerAddress, [MessagingService, PresetService]);
  connect(addresses.segmentationAddress, [AudienceService, SegmentService]);
  connect(addresses.analyticsAddress, [AnalyticsService]);
  connect(addresses.wnsDispatcherAddress, [CredentialService, PreviewService]);
  return { routes, devices: registry.client(DeviceService), messaging: scheduler.client(MessagingService) };
}
