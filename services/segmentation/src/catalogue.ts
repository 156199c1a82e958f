import type { Catalogue } from "@belfry/audience";
import type { ApplicationService } from "@belfry/contracts/registry/v1/application";
import type { TagService } from "@belfry/contracts/registry/v1/tag";
import { type Client, readAllPages } from "@belfry/runtime";

export interface Registry {
  applications: Client<typeof ApplicationService>;
  tags: Client<typeof TagService>;
}

/** Read afresh for each audience, so that a tag can be used the moment that it has been set. */
export async function readCatalogue(registry: Registry): Promise<Catalogue> {
  const [applications, tags] = await Promise.all([
    readAllPages(registry.applications.listApplications),
    readAllPages(registry.tags.listTags),
  ]);
  return {
    applications: applications.flatMap((page) => page.applications.map(({ code }) => code)),
    tags: tags.flatMap((page) => page.tags),
  };
}
