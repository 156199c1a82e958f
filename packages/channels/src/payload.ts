import {
  extrasOf,
  localesOf,
  openActionWarnings,
  parseTemplate,
  type Values,
  type Variable,
} from "@belfry/content";
import { at, checkCount, invalid } from "@belfry/contracts";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import type { LocalizedContent, Payload } from "@belfry/contracts/messaging/v1/payload";
import { CHANNELS, channelFor, notServed, platformNames } from "./served.ts";

const MAX_PLATFORMS = 100;

export interface CheckedPayload {
  /** Where it goes: those asked for that are served, or else all that it has content for. */
  platforms: Platform[];
  /** The values that it needs there. */
  variables: Variable[];
  /** What it asks for and will not get. */
  warnings: string[];
}

/** Checks all of a payload. `values` is the draft of the message's own. */
export function checkPayload(
  payload: Payload | undefined,
  platforms: Platform[],
  values: Values,
): CheckedPayload {
  const requested = [...new Set(checkCount("platforms", platforms, MAX_PLATFORMS))];
  const served = requested.filter((platform) => channelFor(platform) !== undefined);
  const unserved = requested.filter((platform) => !served.includes(platform));
  if (unserved.length > 0 && served.length === 0) throw invalid(notServed(unserved));

  const blocks = payload ? checkBlocks(payload, values) : [];
  const lacking = served.filter((wanted) => blocks.every(({ platform }) => platform !== wanted));
  if (lacking.length > 0) throw invalid(`the payload has no content for ${platformNames(lacking)}`);
  if (payload === undefined || blocks.length === 0) {
    throw invalid("the payload is empty: give payload.content.localized_content.default.windows");
  }
  const sent = blocks.filter(({ platform }) => served.length === 0 || served.includes(platform));
  const reached = sent.map(({ platform }) => platform);
  const warnings = [
    ...(unserved.length > 0 ? [notServed(unserved)] : []),
    ...openActionWarnings(payload, reached),
    ...sent.flatMap((block) => block.warnings),
  ];
  return {
    platforms: reached,
    variables: sent.flatMap(({ variables }) => variables),
    warnings: [...new Set(warnings)],
  };
}

/** One entry for each platform that has content in some locale. */
function checkBlocks(
  payload: Payload,
  values: Values,
): { platform: Platform; variables: Variable[]; warnings: string[] }[] {
  const locales = localesOf(payload);
  if (payload.silent && locales.length > 0) throw invalid("a silent payload cannot have content");

  return CHANNELS.flatMap((rules) =>
    [...rules.blocks].flatMap(([platform, block]) => {
      const contents: [string, LocalizedContent][] =
        payload.silent && rules.silent
          ? [["silent", rules.silent]]
          : locales
              .filter(([, content]) => content[block] !== undefined)
              .map(([locale, content]) => [`localized_content.${locale}.${block}`, content]);
      if (contents.length === 0) return [];

      const extras = extrasOf(payload, platform);
      const drafts = extras?.fill(values) ?? {};
      const warnings = contents.flatMap(([place, content]) =>
        at(place, () => rules.checkContent(content, platform, values, drafts)),
      );
      const templates = contents.map(([place, content]) => parseTemplate(content[block], undefined, place));
      return {
        platform,
        variables: [...templates, extras].flatMap((each) => each?.variables ?? []),
        warnings,
      };
    }),
  );
}
