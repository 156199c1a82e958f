import { enumName, invalid, RETIRED_PLATFORMS } from "@belfry/contracts";
import { type Channel, ChannelSchema } from "@belfry/contracts/common/v1/channel";
import { type Platform, PlatformSchema } from "@belfry/contracts/common/v1/platform";
import type { Credentials } from "@belfry/contracts/registry/v1/application";
import { adm } from "./each/adm.ts";
import { apns } from "./each/apns.ts";
import { email } from "./each/email.ts";
import { fcm } from "./each/fcm.ts";
import { kakao } from "./each/kakao.ts";
import { line } from "./each/line.ts";
import { sms } from "./each/sms.ts";
import { webpush } from "./each/webpush.ts";
import { whatsapp } from "./each/whatsapp.ts";
import { wns } from "./each/wns.ts";
import type { BlockName, ChannelRules } from "./rules.ts";

export const CHANNELS: readonly ChannelRules[] = [
  wns,
  apns,
  fcm,
  webpush,
  adm,
  email,
  sms,
  whatsapp,
  line,
  kakao,
];

const BY_PLATFORM = new Map(
  CHANNELS.flatMap((rules) => [...rules.blocks.keys()].map((platform) => [platform, rules])),
);

export const SERVED_PLATFORMS: readonly Platform[] = [...BY_PLATFORM.keys()];

/** The channel that reaches a platform, if Belfry has one. */
export function channelFor(platform: Platform): ChannelRules | undefined {
  return BY_PLATFORM.get(platform);
}

export function requireChannelFor(platform: Platform): ChannelRules {
  const rules = channelFor(platform);
  if (rules === undefined) throw invalid(notServed([platform]));
  return rules;
}

/** The name of a platform's block in a locale's content. */
export function blockNameOf(platform: Platform): BlockName {
  const name = channelFor(platform)?.blocks.get(platform);
  if (name === undefined) throw invalid(notServed([platform]));
  return name;
}

export function rulesOf(channel: Channel): ChannelRules {
  const rules = CHANNELS.find((each) => each.channel === channel);
  if (rules === undefined) throw invalid("channel is required");
  return rules;
}

/** Checks credentials, and gives their channel. */
export function checkCredentials({ channel }: Credentials, extraHosts: readonly string[]): Channel {
  const rules = CHANNELS.find((each) => enumName(ChannelSchema, each.channel) === channel.case);
  if (rules === undefined || channel.value === undefined) throw invalid("credentials are required");
  rules.accountOf(channel.value, extraHosts);
  return rules.channel;
}

export function notServed(platforms: Platform[]): string {
  const retired = platforms.filter((platform) => RETIRED_PLATFORMS.includes(platform));
  const others = platforms.filter((platform) => !RETIRED_PLATFORMS.includes(platform));
  return [
    retired.length > 0 && `the push service of ${platformNames(retired)} has closed`,
    others.length > 0 &&
      `Belfry does not deliver to ${platformNames(others)}; it delivers to ${platformNames(SERVED_PLATFORMS)}`,
  ]
    .filter(Boolean)
    .join("; ");
}

export function platformNames(platforms: readonly Platform[]): string {
  return platforms.map((platform) => enumName(PlatformSchema, platform)).join(", ");
}
