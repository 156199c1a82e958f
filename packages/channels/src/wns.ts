import { DAY_MS } from "@belfry/contracts";
import { Channel } from "@belfry/contracts/common/v1/channel";
import { Platform } from "@belfry/contracts/common/v1/platform";
import { badgeChangeOf, checkContent, parseChannelUri, signInOf } from "@belfry/wns";
import type { ChannelRules } from "./rules.ts";

export const wns: ChannelRules = {
  channel: Channel.WNS,
  blocks: new Map([[Platform.WINDOWS, "windows"]]),
  addressLifetimeMs: 30 * DAY_MS,
  checkAddress: parseChannelUri,
  checkCredentials: ({ channel }, extraHosts) =>
    channel.case === "wns" && signInOf(channel.value, extraHosts),
  checkContent: ({ windows }) => windows && checkContent(windows),
  badgeChange: ({ windows }) => (windows ? badgeChangeOf(windows) : ""),
};
