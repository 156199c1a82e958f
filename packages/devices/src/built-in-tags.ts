import { type Tag, TagSchema, TagScope, TagType } from "@belfry/contracts/registry/v1/tag";
import { create } from "@bufbuild/protobuf";

function builtIn(id: string, name: string, type: TagType, scope = TagScope.SHARED): Tag {
  return create(TagSchema, { id, name, type, scope, builtIn: true });
}

/** The tags that every deployment has. Their ids are part of the stored format. */
export const BUILT_IN = {
  language: builtIn("language", "Language", TagType.STRING),
  /** Seconds east of UTC when the zone was last registered. */
  timezone: builtIn("timezone", "Timezone", TagType.INTEGER),
};
