import { localePicker, localesOf } from "@belfry/content";
import { at, enumName, invalid } from "@belfry/contracts";
import { ChannelSchema } from "@belfry/contracts/common/v1/channel";
import { type Platform, PlatformSchema } from "@belfry/contracts/common/v1/platform";
import type { Payload } from "@belfry/contracts/messaging/v1/payload";
import type { Credentials } from "@belfry/contracts/registry/v1/application";
import type { ChannelRules } from "./rules.ts";
import { wns } from "./wns.ts";

export type { ChannelRules };

const CHANNELS: readonly ChannelRules[] = [wns];

/** The channel that reaches a platform, if Belfry has one. */
export function channelFor(platform: Platform): ChannelRules | undefined {
  return CHANNELS.find(({ blocks }) => blocks.has(platform));
}

export function requireChannelFor(platform: Platform): ChannelRules {
  const rules = channelFor(platform);
  if (rules !== undefined) return rules;
  const served = CHANNELS.flatMap(({ blocks }) => [...blocks.keys()].map(platformName));
  throw invalid(`Belfry does not deliver to ${platformName(platform)}; it delivers to ${served.join(", ")}`);
}

export function channelOfCredentials(credentials: Credentials): ChannelRules {
  const rules = CHANNELS.find(({ channel }) => enumName(ChannelSchema, channel) === credentials.channel.case);
  if (rules === undefined) throw invalid("credentials are required");
  return rules;
}

/** Checks all of a payload, and returns the platforms that it goes to: those asked for, or else all it has. */
export function checkPayload(payload: Payload | undefined, requested: Platform[]): Platform[] {
  const locales = localesOf(payload);
  const withContent = new Set<Platform>();
  for (const rules of CHANNELS) {
    for (const [platform, block] of rules.blocks) {
      for (const [locale, content] of locales.filter(([, each]) => each[block] !== undefined)) {
        at(`localized_content.${locale}.${block}`, () => rules.checkContent(content, platform));
        withContent.add(platform);
      }
    }
  }
  for (const platform of requested) {
    const block = requireChannelFor(platform).blocks.get(platform);
    if (!withContent.has(platform)) throw invalid(`no locale of the payload has a ${block} block`);
  }
  if (withContent.size === 0) {
    throw invalid("the payload is empty: give payload.content.localized_content.default.windows");
  }
  return requested.length > 0 ? requested : [...withContent];
}

/** Gives, by language, what a payload does to a badge on a platform. Undefined if it does nothing in any. */
export function badgeChanges(
  payload: Payload | undefined,
  platform: Platform,
): ((language: string) => string) | undefined {
  const rules = requireChannelFor(platform);
  if (localesOf(payload).every(([, content]) => rules.badgeChange(content, platform) === ""))
    return undefined;
  const block = rules.blocks.get(platform);
  const pick = localePicker(payload, (content) =>
    block && content[block] ? rules.badgeChange(content, platform) : undefined,
  );
  return (language) => pick(language) ?? "";
}

function platformName(platform: Platform): string {
  return enumName(PlatformSchema, platform);
}
