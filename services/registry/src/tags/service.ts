import {
  BelfryError,
  Code,
  checkCount,
  checkEnum,
  enumName,
  invalid,
  notFound,
  quote,
  readPage,
} from "@belfry/contracts";
import { TagScope, TagScopeSchema, type TagService, TagTypeSchema } from "@belfry/contracts/registry/v1/tag";
import type { Handlers } from "@belfry/runtime";
import type { TagEraser } from "./eraser.ts";
import type { Tags } from "./store.ts";

const MAX_NAMES = 5000;

export function tagHandlers(tags: Tags, eraser: TagEraser): Handlers<typeof TagService> {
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

    async createTag(request) {
      const type = checkEnum("type", TagTypeSchema, request.type);
      const scope = checkEnum("scope", TagScopeSchema, request.scope || TagScope.SHARED);
      const tag = await tags.ensure(request.name, type, scope);
      if (tag.type === type && tag.scope === scope) return { tag };
      const existing = `type ${enumName(TagTypeSchema, tag.type)} and scope ${enumName(TagScopeSchema, tag.scope)}`;
      throw new BelfryError(Code.AlreadyExists, `the tag ${quote(tag.name)} exists, with ${existing}`);
    },

    async deleteTag({ name }) {
      const tag = await tags.find(name);
      if (tag === undefined) throw notFound("tag", name);
      if (tag.builtIn) throw invalid(`${quote(tag.name)} is built in`);
      await eraser.delete(tag);
      return {};
    },
  };
}
