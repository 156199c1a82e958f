import { DAY_MS, invalid } from "@belfry/contracts";
import { type InboxOptions, InboxOptionsSchema } from "@belfry/contracts/common/v1/inbox";
import {
  type LocalizedContent,
  LocalizedContentSchema,
  type OpenAction,
  OpenActionSchema,
  type Payload,
  PayloadSchema,
  Shortener,
} from "@belfry/contracts/messaging/v1/payload";
import { create } from "@bufbuild/protobuf";
import { timestampFromMs } from "@bufbuild/protobuf/wkt";
import type { TrackedFields } from "../../tracked-fields.ts";
import type { BlockReader } from "./blocks.ts";
import { wallTimeOf } from "./dates.ts";
import { windowsBlocks } from "./windows.ts";

const PLATFORMS: BlockReader[] = [windowsBlocks];

/** The fields of Pushwoosh's platforms. Those that no reader above takes share one warning. */
const PLATFORM_FIELD =
  /^(ios|apns|android|huawei|baidu|xiaomi|mac|adm|amazon|chrome|firefox|safari|ie|wp|blackberry)(_|$)/;

const MAX_INBOX_DAYS = 3650;

/** What a v1 notification says. `sendTime` is what `inbox_days` counts from. */
export function payloadOf(fields: TrackedFields, sendTime: number): Payload {
  const inbox = inboxOf(fields, sendTime);
  const locales = new Map<string, LocalizedContent>();
  for (const [locale, block] of PLATFORMS.flatMap((read) => read(fields, inbox))) {
    locales.set(locale, { ...(locales.get(locale) ?? create(LocalizedContentSchema)), ...block });
  }
  const unserved = fields.unread().filter((name) => PLATFORM_FIELD.test(name) && fields.has(name));
  if (unserved.length > 0) {
    const families = [...new Set(unserved.map((name) => name.replace(/_.*/s, "_*")))].join(", ");
    fields.warnings.push(`Belfry does not deliver to the platforms of these fields: ${families}`);
  }

  const preset = fields.text("preset");
  const customData = fields.data("data");
  const silent = locales.size === 0 && preset === "";
  if (silent && customData === undefined) {
    throw invalid("there is nothing to send: give content, wns_content, data or a preset");
  }
  if (inbox && locales.size === 0) fields.warnings.push("the inbox fields have no effect without content");
  const content = { localizedContent: Object.fromEntries(locales) };
  return create(PayloadSchema, { content, preset, customData, silent, openAction: openActionOf(fields) });
}

/** With a link, `rich_media` is left unread. */
function openActionOf(fields: TrackedFields): OpenAction | undefined {
  // A number that names a service, or a boolean.
  const shortens = !["", "0", "false"].includes(String(fields.value("minimize_link") ?? ""));
  if (fields.has("link")) {
    const value = { url: fields.text("link"), shortener: shortens ? Shortener.BITLY : Shortener.NONE };
    return create(OpenActionSchema, { action: { case: "link", value } });
  }
  if (!fields.has("rich_media")) return undefined;
  return create(OpenActionSchema, {
    action: { case: "richMedia", value: { code: fields.text("rich_media") } },
  });
}

/** Any of its fields puts a message in the inbox. With a date, `inbox_days` is left unread. */
function inboxOf(fields: TrackedFields, sendTime: number): InboxOptions | undefined {
  const imageUrl = fields.text("inbox_image");
  const days = fields.has("inbox_date") ? 0 : (fields.wholeNumber("inbox_days") ?? 0);
  if (days > MAX_INBOX_DAYS) throw invalid(`inbox_days must be at most ${MAX_INBOX_DAYS}`);
  const expiry = fields.has("inbox_date")
    ? wallTimeOf(fields, "inbox_date")
    : days && sendTime + days * DAY_MS;
  if (imageUrl === "" && expiry === 0) return undefined;
  return create(InboxOptionsSchema, {
    imageUrl,
    expirationDate: expiry ? timestampFromMs(expiry) : undefined,
  });
}
