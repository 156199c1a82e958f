import {
  type DescField,
  type DescMessage,
  type JsonObject,
  type JsonValue,
  type MessageShape,
  toJson,
} from "@bufbuild/protobuf";
import { enumName } from "./enums.ts";
import { isJsonObject } from "./json.ts";

/** Protobuf JSON for scripts and people: zero values are written out, and enum values are short and lower-case. */
export function plainJson<Desc extends DescMessage>(schema: Desc, message: MessageShape<Desc>): JsonObject {
  return nameEnums(
    schema,
    toJson(schema, message, { alwaysEmitImplicit: true, enumAsInteger: true }),
  ) as JsonObject;
}

function nameEnums(schema: DescMessage, json: JsonValue): JsonValue {
  if (schema.typeName.startsWith("google.protobuf.") || !isJsonObject(json)) return json;
  for (const field of schema.fields) {
    const value = json[field.jsonName];
    if (value !== undefined && (field.enum || field.message))
      json[field.jsonName] = nameInField(field, value);
  }
  return json;
}

function nameInField(field: DescField, value: JsonValue): JsonValue {
  const name = (item: JsonValue): JsonValue => {
    if (field.message) return nameEnums(field.message, item);
    return field.enum && item !== 0 ? enumName(field.enum, Number(item)) : "";
  };
  if (field.fieldKind === "list" && Array.isArray(value)) return value.map(name);
  if (field.fieldKind === "map" && isJsonObject(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, name(item)]));
  }
  return name(value);
}
