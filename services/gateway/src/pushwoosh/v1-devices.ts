import { findEnum, invalid, isJsonObject } from "@belfry/contracts";
import { PlatformSchema } from "@belfry/contracts/common/v1/platform";
import {
  type SkippedTag,
  type TagChange,
  TagChangeSchema,
  TagOperationSchema,
} from "@belfry/contracts/registry/v1/tag";
import { create, fromJson, type JsonValue } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import type { Backends } from "../backends.ts";
import type { V1Method } from "./v1.ts";

/** The methods that devices call. SDKs add fields of their own, which are ignored. */
export function deviceMethods({ devices }: Backends): Record<string, V1Method> {
  return {
    async registerDevice(fields, call) {
      const request = {
        application: fields.text("application"),
        hwid: fields.text("hwid"),
        platform: fields.requiredEnum("device_type", PlatformSchema),
        address: fields.text("push_token"),
        addressExpireTime: fields.time("expiration_time"),
        language: fields.text("language"),
        timeZone: fields.text("timezone"),
        userId: fields.text("userId") || undefined,
        opened: true,
        tags: fields.entries("tags")?.map(tagChange),
      };
      return reportSkipped(await devices.registerDevice(request, call));
    },

    async setTags(fields, call) {
      const tags = fields.entries("tags")?.map(tagChange);
      if (tags === undefined) throw invalid("tags is required");
      const request = { application: fields.text("application"), hwid: fields.text("hwid"), tags };
      return reportSkipped(await devices.setTags(request, call));
    },
  };
}

/** A value, or `{"operation": "increment", "value": 1}`. Any other object is for the registry to skip. */
function tagChange([name, json]: [string, JsonValue]): TagChange {
  const operation = isJsonObject(json) ? findEnum(TagOperationSchema, String(json.operation)) : undefined;
  const value = operation && isJsonObject(json) ? (json.value ?? null) : json;
  return create(TagChangeSchema, { name, operation, value: fromJson(ValueSchema, shallow(value, 2)) });
}

/** No tag holds anything nested, so cutting it off changes nothing but spares protobuf's depth limit. */
function shallow(json: JsonValue, depth: number): JsonValue {
  if (json === null || typeof json !== "object") return json;
  if (Array.isArray(json)) return depth === 0 ? [] : json.map((item) => shallow(item, depth - 1));
  const entries = depth === 0 ? [] : Object.entries(json);
  return Object.fromEntries(entries.map(([key, item]) => [key, shallow(item, depth - 1)]));
}

function reportSkipped({ skipped }: { skipped: SkippedTag[] }): JsonValue {
  return skipped.length === 0
    ? null
    : { skipped: skipped.map(({ name, reason }) => ({ tag: name, reason })) };
}
