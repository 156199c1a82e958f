import { resolveAudience } from "@belfry/audience";
import { invalid } from "@belfry/contracts";
import { Role } from "@belfry/contracts/auth/v1/access";
import { ApplicationService } from "@belfry/contracts/registry/v1/application";
import { TagService } from "@belfry/contracts/registry/v1/tag";
import {
  type Audience,
  AudienceService,
  type Selection,
} from "@belfry/contracts/segmentation/v1/segmentation";
import { deviceCollection } from "@belfry/devices";
import {
  askRegistry,
  Caller,
  connectService,
  defineService,
  implement,
  openMongo,
  type Service,
  serveGrpc,
  shared,
} from "@belfry/runtime";
import { readCatalogue } from "./catalogue.ts";
import { countInstallations } from "./count.ts";
import { listRecipients } from "./recipients.ts";

const { grpcPort, mongodbUrl, registryAddress, serviceToken } = shared;

export const segmentation: Service = defineService(
  "segmentation",
  { grpcPort, mongodbUrl, registryAddress, serviceToken },
  async (config, host) => {
    const devices = deviceCollection(await openMongo(host, config.mongodbUrl));
    const registry = {
      applications: connectService(host, ApplicationService, config.registryAddress, config.serviceToken),
      tags: connectService(host, TagService, config.registryAddress, config.serviceToken),
    };

    async function resolve(audience: Audience | undefined, author: Caller): Promise<Selection> {
      if (audience === undefined) throw invalid("audience is required");
      if (audience.application !== "") author.require(audience.application);
      const catalogue = await readCatalogue(registry);
      return resolveAudience(audience, catalogue, (code) => author.reaches(code), host.clock.now());
    }

    const routes = implement(AudienceService, askRegistry(host, config), {
      countAudience: async ({ audience }, { caller, timeoutMs }) => ({
        count: await countInstallations(
          devices,
          await resolve(audience, caller),
          host.clock.now(),
          timeoutMs,
        ),
      }),
      resolveAudience: async ({ audience, reach = Caller.anonymous.reach }) => ({
        selection: await resolve(audience, new Caller(Role.SENDER, reach)),
      }),
      listRecipients: (request, { timeoutMs }) => listRecipients(devices, request, timeoutMs),
    });
    await serveGrpc(host, config.grpcPort, routes);
  },
);
