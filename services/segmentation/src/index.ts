import { type Catalogue, resolveAudience, tagNamesIn, tagsNamed, treeOf } from "@belfry/audience";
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
import { listRecipients, refreshRecipients } from "./recipients.ts";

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

    async function resolve(
      audience: Audience | undefined,
      author: Caller,
      valueNames: string[] = [],
    ): Promise<Selection> {
      if (audience === undefined) throw invalid("audience is required");
      if (audience.application !== "") author.require(audience.application);
      const tree = treeOf(audience);
      const resolveIn = (catalogue: Catalogue): Selection => ({
        ...resolveAudience(
          { ...audience, notation: { case: "tree", value: tree } },
          catalogue,
          (code) => author.reaches(code),
          host.clock.now(),
        ),
        valueTags: tagsNamed(catalogue, valueNames),
      });
      const named = await readCatalogue(registry, [...tagNamesIn(tree), ...valueNames]);
      try {
        return resolveIn(named);
      } catch {
        // Only an error needs all the tags, to suggest the nearest.
        return resolveIn(await readCatalogue(registry));
      }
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
      resolveAudience: async ({ audience, reach = Caller.anonymous.reach, valueNames }) => ({
        selection: await resolve(audience, new Caller(Role.SENDER, reach), valueNames),
      }),
      refreshRecipients: async (request) => ({ recipients: await refreshRecipients(devices, request) }),
      listRecipients: (request, { timeoutMs }) => listRecipients(devices, request, timeoutMs),
    });
    await serveGrpc(host, config.grpcPort, routes);
  },
);
