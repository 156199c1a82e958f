import { enumName, invalid } from "@belfry/contracts";
import { type Platform, PlatformSchema } from "@belfry/contracts/common/v1/platform";
import type { ChannelRules } from "./rules.ts";
import { wns } from "./wns.ts";

export const CHANNELS: readonly ChannelRules[] = [wns];

/** The channel that reaches a platform, if Belfry has one. */
export function channelFor(platform: Platform): ChannelRules | undefined {
  return CHANNELS.find(({ blocks }) => blocks.has(platform));
}

export function requireChannelFor(platform: Platform): ChannelRules {
  const rules = channelFor(platform);
  if (rules === undefined) throw invalid(notServed([platform]));
  return rules;
}

export function notServed(platforms: Platform[]): string {
  const served = CHANNELS.flatMap(({ blocks }) => [...blocks.keys()]);
  return `Belfry does not deliver to ${platformNames(platforms)}; it delivers to ${platformNames(served)}`;
}

export function platformNames(platforms: Platform[]): string {
  return platforms.map((platform) => enumName(PlatformSchema, platform)).join(", ");
}
