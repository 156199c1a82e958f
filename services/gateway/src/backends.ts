import { publicMethods } from "@belfry/contracts";
import { AnalyticsService } from "@belfry/contracts/analytics/v1/analytics";
import { CredentialService } from "@belfry/contracts/dispatch/v1/credential";
import { MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import { PresetService } from "@belfry/contracts/messaging/v1/preset";
import { ApplicationService } from "@belfry/contracts/registry/v1/application";
import { DeviceService } from "@belfry/contracts/registry/v1/device";
import { GroupService } from "@belfry/contracts/registry/v1/group";
import { InboxService } from "@belfry/contracts/registry/v1/inbox";
import { KeyService } from "@belfry/contracts/registry/v1/key";
import { TagService } from "@belfry/contracts/registry/v1/tag";
import { TransferService } from "@belfry/contracts/registry/v1/transfer";
import { SegmentService } from "@belfry/contracts/segmentation/v1/segment";
import { AudienceService } from "@belfry/contracts/segmentation/v1/segmentation";
import { PreviewService } from "@belfry/contracts/wns/v1/preview";
import { type CallOptions, type Client, Connection, type Host, type Route } from "@belfry/runtime";
import type { DescMethod, DescService } from "@bufbuild/protobuf";
import type { RateLimit } from "./rate-limit.ts";

/** The public services, each with the name of the Belfry service that answers it. */
const SERVICES = {
  applications: [ApplicationService, "registry"],
  groups: [GroupService, "registry"],
  keys: [KeyService, "registry"],
  tags: [TagService, "registry"],
  devices: [DeviceService, "registry"],
  inboxes: [InboxService, "registry"],
  transfer: [TransferService, "registry"],
  audiences: [AudienceService, "segmentation"],
  segments: [SegmentService, "segmentation"],
  messaging: [MessagingService, "scheduler"],
  presets: [PresetService, "scheduler"],
  analytics: [AnalyticsService, "analytics"],
  credentials: [CredentialService, "wnsDispatcher"],
  preview: [PreviewService, "wnsDispatcher"],
} as const;

type Services = typeof SERVICES;
type Addresses = Record<`${Services[keyof Services][1]}Address`, string>;
type Clients = { [Name in keyof Services]: Client<Services[Name][0]> };

/** Every call is under its caller's rate limit, in which calls that share their options count as one request. */
export interface Backends extends Clients {
  /** Every public RPC, passed on as it comes. */
  routes: Route[];
}

export function connectBackends(host: Host, addresses: Addresses, limit: RateLimit): Backends {
  const connections = new Map<string, Connection>();
  const routes: Route[] = [];
  host.onStop(() => {
    for (const connection of connections.values()) connection.close();
  });

  function connect(service: DescService, address: string): object {
    const connection = connections.get(address) ?? new Connection(address);
    connections.set(address, connection);
    const calls = publicMethods(service).map((method) => {
      const forward = forwarder(connection, method, limit);
      routes.push({ method, handle: async (request, call) => forward(request, call) });
      return [method.localName, forward];
    });
    return Object.fromEntries(calls);
  }

  const clients = Object.entries(SERVICES).map(([name, [service, owner]]) => [
    name,
    connect(service, addresses[`${owner}Address`]),
  ]);
  return { ...(Object.fromEntries(clients) as Clients), routes };
}

type Forward = (request: object, call?: CallOptions) => Promise<object> | AsyncIterable<object>;

function forwarder(connection: Connection, method: DescMethod, limit: RateLimit): Forward {
  const count = limit.counterFor(method);
  if (method.methodKind === "unary") {
    return async (request, call = {}) => {
      count(request, call);
      return connection.call(method, request, call);
    };
  }
  return (request, call = {}) => {
    count(request, call);
    return connection.stream(method, request, call);
  };
}
