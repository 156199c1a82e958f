import { DAY_MS } from "@belfry/contracts";
import { Channel } from "@belfry/contracts/common/v1/channel";
import { Platform } from "@belfry/contracts/common/v1/platform";
import { LocalizedContentSchema } from "@belfry/contracts/messaging/v1/payload";
import { badgeChangeOf, checkContent, parseChannelUri, prepareTexts, SILENT, signInOf } from "@belfry/wns";
import { create } from "@bufbuild/protobuf";
import type { ChannelRules } from "./rules.ts";

export const wns: ChannelRules = {
  channel: Channel.WNS,
  blocks: new Map([[Platform.WINDOWS, "windows"]]),
  addressLifetimeMs: 30 * DAY_MS,
  checkAddress: parseChannelUri,
  checkCredentials: ({ channel }, extraHosts) =>
    channel.case === "wns" && signInOf(channel.value, extraHosts),
  silent: create(LocalizedContentSchema, { windows: SILENT }),
  checkContent: ({ windows }, _, values, extras) => (windows ? checkContent(windows, values, extras) : []),
  prepareTexts: ({ windows }) => windows && prepareTexts(windows),
  badgeChange: ({ windows }) => (windows ? badgeChangeOf(windows) : ""),
};
