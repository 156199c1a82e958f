import { localeKey, MAX_LOCALES, pickerOf } from "@belfry/content";
import { checkCount, isJsonObject } from "@belfry/contracts";
import type { InboxOptions } from "@belfry/contracts/common/v1/inbox";
import type { LocalizedContent, Payload } from "@belfry/contracts/messaging/v1/payload";
import type { TrackedFields } from "../../tracked-fields.ts";

/** One platform's block in each locale. */
export type Blocks = [locale: string, block: Partial<LocalizedContent>][];

/** Reads one platform's fields of a v1 notification. It gives no blocks if they hold nothing for that platform. */
export type BlockReader = (fields: TrackedFields, inbox: InboxOptions | undefined) => Blocks;

/**
 * Reads fields that each hold a text or a map of texts by language. Every locale that any of them names gets
 * all of them, each as a device in that locale would choose it.
 */
export function localizedTexts<Name extends string>(
  fields: TrackedFields,
  names: Name[],
): [locale: string, texts: Record<Name, string>][] {
  const maps = names.map((name) => ({ name, texts: textsOf(fields, name) }));
  const locales = new Map(maps.flatMap(({ texts }) => texts.map(([locale]) => [localeKey(locale), locale])));
  const pickers = maps.map(({ name, texts }) => ({ name, pick: pickerOf(texts) }));
  return [...locales.values()].map((locale) => [
    locale,
    Object.fromEntries(pickers.map(({ name, pick }) => [name, pick(locale) ?? ""])) as Record<Name, string>,
  ]);
}

function textsOf(fields: TrackedFields, name: string): [string, string][] {
  if (!fields.has(name)) return [];
  if (!isJsonObject(fields.value(name))) return [["default", fields.text(name)]];
  const texts = fields.within(name, (map) =>
    checkCount("the list of languages", map.unread(), MAX_LOCALES).map((locale): [string, string] => [
      locale,
      map.text(locale),
    ]),
  );
  return (texts ?? []).filter(([, text]) => text !== "");
}

/** The way back: a payload's titles or bodies as a v1 map, each from the first block that has one. */
export function textsByLocale(payload: Payload | undefined, name: "title" | "body"): Record<string, string> {
  const entries = Object.entries(payload?.content?.localizedContent ?? {}).flatMap(([locale, content]) => {
    const { $typeName, $unknown, ...blocks } = content;
    const text = Object.values<{ $typeName: string; title?: string; body?: string }>(blocks).find(
      (block) => block?.[name],
    )?.[name];
    return text ? [[locale, text]] : [];
  });
  return Object.fromEntries(entries);
}
