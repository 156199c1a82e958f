import type { DescEnum, DescMessage, JsonValue } from "@bufbuild/protobuf";
import { findEnum } from "./enums.ts";
import { invalid, quote } from "./errors.ts";
import { PushPrioritySchema } from "./gen/belfry/channels/v1/push_pb.ts";
import { Platform, PlatformSchema } from "./gen/belfry/common/v1/platform_pb.ts";
import { type NotifyRequest, NotifyRequestSchema } from "./gen/belfry/messaging/v1/messaging_pb.ts";
import { LocalizedContentSchema, PayloadSchema } from "./gen/belfry/messaging/v1/payload_pb.ts";
import { NotifySegmentSchema, NotifyTransactionalSchema } from "./gen/belfry/messaging/v1/request_pb.ts";
import { Priority, PrioritySchema } from "./gen/belfry/wns/v1/content_pb.ts";
import { type Dialect, readJson, refuseStray, type Stray } from "./json.ts";
import { nearMiss } from "./nearest.ts";
import { RETIRED_PLATFORMS } from "./retired.ts";

const MAX_STRAYS = 100;

/** The blocks whose names are not those of a `Platform`. */
const OTHER_BLOCKS = /^(baidu_?android|telegram)$/i;

/** The blocks that are not named as their platforms are. */
const RENAMED_BLOCKS = new Map<number | undefined, string>([
  [Platform.OSX, "mac_os"],
  [Platform.WEB, "chrome"],
]);

/** One client fills the same fields in every block. These of them look like slips for real ones, and are not. */
const SHARED_FIELDS = ["badges"];

/** Pushwoosh's names for Android's priorities, which the same client gives every platform. */
const SYNONYMS: Dialect["synonyms"] = new Map<DescEnum, Map<string, number>>([
  [
    PrioritySchema,
    new Map([
      ["PRIORITY_MIN", Priority.VERY_LOW],
      ["PRIORITY_DEFAULT", Priority.UNSPECIFIED],
      ["PRIORITY_MAX", Priority.HIGH],
    ]),
  ],
  [
    PushPrioritySchema,
    new Map(PushPrioritySchema.values.map(({ localName, number }) => [`PRIORITY_${localName}`, number])),
  ],
]);

const TARGETS: DescMessage[] = [NotifySegmentSchema, NotifyTransactionalSchema];

/**
 * Reads the JSON of a notify request, from HTTP or the bus. What a message says may hold more than Belfry knows,
 * which is left out with a warning. Anywhere else an unknown field could change who or when, and is refused.
 */
export function readNotifyRequest(json: JsonValue): NotifyRequest {
  const unserved = new Set<string>();
  /** One for each field, in however many locales it stands. */
  const unknown = new Map<string, string>();

  function onStray(stray: Stray): void {
    const { schema, path, key, value } = stray;
    const id = `${schema.typeName} ${key}`;
    if (value === null || unknown.has(id)) return;
    if (isUnservedBlock(stray)) unserved.add(key);
    else {
      checkHarmless(stray);
      unknown.set(id, `Belfry has no field ${quote(key)} in ${path}, so it was left out`);
    }
    if (unserved.size + unknown.size > MAX_STRAYS) {
      throw invalid(`the request has more than ${MAX_STRAYS} unknown fields`);
    }
  }

  const request = readJson(NotifyRequestSchema, json, { onStray, synonyms: SYNONYMS });
  if (unserved.size > 0) {
    const warning = `Belfry does not deliver these blocks: ${[...unserved].map(withCause).join(", ")}`;
    if (!keepServedContent(request)) throw invalid(`${warning}; the request has nothing else to send`);
    request.warnings.push(warning);
  }
  request.warnings.push(...unknown.values());
  return request;
}

/** A served platform's block under another name is a slip, and is refused. */
function isUnservedBlock({ schema, path, key }: Stray): boolean {
  if (schema !== LocalizedContentSchema) return false;
  const platform = findEnum(PlatformSchema, key);
  if (!platform) return OTHER_BLOCKS.test(key);
  const meant =
    RENAMED_BLOCKS.get(platform) ??
    namesOf(schema).find((name) => findEnum(PlatformSchema, name) === platform);
  if (meant) throw invalid(`unknown field ${quote(key)} in ${path}; did you mean ${quote(meant)}?`);
  return true;
}

function withCause(block: string): string {
  const isRetired = RETIRED_PLATFORMS.includes(findEnum(PlatformSchema, block) ?? Platform.UNSPECIFIED);
  return isRetired ? `${block} (its push service has closed)` : block;
}

function checkHarmless(stray: Stray): void {
  const { schema, path, key } = stray;
  if (schema === NotifySegmentSchema && namesOf(NotifyTransactionalSchema).includes(key)) {
    throw invalid(`${key} belongs in transactional; a segment cannot have it`);
  }
  if (!/^\w+\.payload\b/.test(path)) refuseStray(stray);
  if (SHARED_FIELDS.includes(key)) return;

  const meant = nearMiss(key, namesOf(schema));
  if (meant) throw invalid(`unknown field ${quote(key)} in ${path}; did you mean ${quote(meant)}?`);
  const outer = TARGETS.flatMap(namesOf);
  const misplaced = schema === PayloadSchema ? nearMiss(key, outer) : outer.find((name) => name === key);
  if (misplaced) throw invalid(`unknown field ${quote(key)} in ${path}; ${misplaced} belongs beside payload`);
}

/** Removes the locales that have no block left. False if that leaves nothing to send. */
function keepServedContent({ target }: NotifyRequest): boolean {
  const payload = target.value?.payload;
  const locales = payload?.content?.localizedContent ?? {};
  for (const [locale, { $typeName, ...blocks }] of Object.entries(locales)) {
    if (Object.keys(blocks).length === 0) delete locales[locale];
  }
  return (
    Object.keys(locales).length > 0 ||
    Boolean(payload?.preset || payload?.silent || target.value?.emailPayload)
  );
}

function namesOf(schema: DescMessage): string[] {
  return schema.fields.map(({ name }) => name);
}
