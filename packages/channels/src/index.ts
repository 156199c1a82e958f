import { localePicker, localesOf } from "@belfry/content";
import { enumName, invalid } from "@belfry/contracts";
import { ChannelSchema } from "@belfry/contracts/common/v1/channel";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import type { Payload } from "@belfry/contracts/messaging/v1/payload";
import type { Credentials } from "@belfry/contracts/registry/v1/application";
import type { ChannelRules } from "./rules.ts";
import { CHANNELS, requireChannelFor } from "./served.ts";

export * from "./inbox.ts";
export * from "./payload.ts";
export { channelFor, requireChannelFor } from "./served.ts";
export type { ChannelRules };

export function channelOfCredentials(credentials: Credentials): ChannelRules {
  const rules = CHANNELS.find(({ channel }) => enumName(ChannelSchema, channel) === credentials.channel.case);
  if (rules === undefined) throw invalid("credentials are required");
  return rules;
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
