import { checkCount, readPage } from "@belfry/contracts";
import type { TagService } from "@belfry/contracts/registry/v1/tag";
import type { Handlers } from "@belfry/runtime";
import type { Tags } from "./store.ts";

const MAX_NAMES = 5000;

export function tagHandlers(tags: Tags): Handlers<typeof TagService> {
  return {
    async listTags(request) {
      checkCount("names", request.names, MAX_NAMES);
      const page = await readPage(
        request,
        (after, limit) => tags.list(request.names, after, limit),
        ([key]) => key,
      );
      return { tags: page.items.map(([, tag]) => tag), nextPageToken: page.nextPageToken };
    },
  };
}
