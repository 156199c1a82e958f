import { readPage } from "@belfry/contracts";
import type { Tag, TagService } from "@belfry/contracts/registry/v1/tag";
import type { Handlers } from "@belfry/runtime";
import type { Tags } from "./store.ts";

export function tagHandlers(tags: Tags): Handlers<typeof TagService> {
  async function read(after: string, limit: number): Promise<[string, Tag][]> {
    const later = [...(await tags.all())].filter(([key]) => key > after);
    return later.sort(([a], [b]) => (a < b ? -1 : 1)).slice(0, limit);
  }

  return {
    async listTags(request) {
      const { items, nextPageToken } = await readPage(request, read, ([key]) => key);
      return { tags: items.map(([, tag]) => tag), nextPageToken };
    },
  };
}
