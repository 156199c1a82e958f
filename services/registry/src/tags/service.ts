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
import {
  type Tag,
  TagScope,
  TagScopeSchema,
  type TagService,
  TagTypeSchema,
} from "@belfry/contracts/registry/v1/tag";
import type { Handlers } from "@belfry/runtime";
import type { Devices } from "../devices/store.ts";
import type { Users } from "../devices/users.ts";
import type { Tags } from "./store.ts";

const MAX_NAMES = 5000;

export function tagHandlers(tags: Tags, devices: Devices, users: Users): Handlers<typeof TagService> {
  /** Raises the revisions, so that an edit that has read a value cannot write it back. */
  async function erase({ id, scope }: Tag): Promise<void> {
    const unset = (bag: string): Record<string, ""> => ({
      [`${bag}tags.${id}`]: "",
      [`${bag}spellings.${id}`]: "",
    });
    const [holder, bag] = scope === TagScope.SHARED ? ["", ""] : ["installations.", "installations.$[]."];
    const $inc = { revision: 1 };
    await users.collection.updateMany({ [`tags.${id}`]: { $exists: true } }, { $unset: unset(""), $inc });
    await devices.collection.updateMany(
      { [`${holder}tags.${id}`]: { $exists: true } },
      { $unset: unset(bag), $inc },
    );
  }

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
      // In this order, a deletion that was cut short can be run again.
      await erase(tag);
      await tags.delete(tag);
      // Devices went on setting it meanwhile.
      await erase(tag);
      return {};
    },
  };
}
