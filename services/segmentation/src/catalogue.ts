import type { Catalogue } from "@belfry/audience";
import { listAll } from "@belfry/contracts";
import type { ApplicationService } from "@belfry/contracts/registry/v1/application";
import type { TagService } from "@belfry/contracts/registry/v1/tag";
import type { Client } from "@belfry/runtime";

export interface Registry {
  applications: Client<typeof ApplicationService>;
  tags: Client<typeof TagService>;
}

/** Read afresh for each audience, so that a tag can be used the moment that it has been set. Without `names`, it has all tags. */
export async function readCatalogue(registry: Registry, names?: string[]): Promise<Catalogue> {
  const [applications, tags] = await Promise.all([
    listAll(registry.applications.listApplications, (page) => page.applications),
    names?.length === 0
      ? []
      : listAll(
          (page) => registry.tags.listTags({ ...page, names }),
          (page) => page.tags,
        ),
  ]);
  return { applications: applications.map(({ code }) => code), tags };
}
