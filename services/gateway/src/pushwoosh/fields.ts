import { at, invalid, isJsonObject, parseEnum } from "@belfry/contracts";
import { type DescEnum, fromJson, type JsonObject, type JsonValue } from "@bufbuild/protobuf";
import { type Timestamp, TimestampSchema, timestampFromMs } from "@bufbuild/protobuf/wkt";

/** The fields of a v1 request, read as loosely as clients write them: null is absent, numbers may be text. */
export class Fields {
  constructor(private readonly json: JsonObject) {}

  /** "" when absent. */
  text(name: string): string {
    const value = this.json[name] ?? "";
    if (typeof value === "number" && Number.isInteger(value) && !Number.isSafeInteger(value)) {
      throw invalid(`${name} is a number too long to be exact; send it as text`);
    }
    if (typeof value === "string" || typeof value === "number") return String(value);
    throw invalid(`${name} must be text or a number`);
  }

  /** Unix seconds or RFC 3339. */
  time(name: string): Timestamp | undefined {
    const text = this.text(name);
    if (text === "") return undefined;
    try {
      return /^\d{1,11}$/.test(text) ? timestampFromMs(Number(text) * 1000) : fromJson(TimestampSchema, text);
    } catch {
      throw invalid(`${name} must be Unix seconds, or a time such as 2026-03-05T22:11:00Z`);
    }
  }

  requiredEnum(name: string, schema: DescEnum): number {
    const text = this.text(name);
    if (text === "") throw invalid(`${name} is required`);
    return at(name, () => parseEnum(schema, text));
  }

  /** An object's entries. PHP writes an empty object as `[]`. */
  entries(name: string): [string, JsonValue][] | undefined {
    const value = this.json[name] ?? undefined;
    if (value === undefined) return undefined;
    if (isJsonObject(value) || (Array.isArray(value) && value.length === 0)) return Object.entries(value);
    throw invalid(`${name} must be an object`);
  }
}
