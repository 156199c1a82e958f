import { Channel } from "@belfry/contracts/common/v1/channel";
import { Platform } from "@belfry/contracts/common/v1/platform";
import { parseChannelUri, renderNotification, signInOf } from "@belfry/wns";
import type { ChannelRules } from "./rules.ts";

export const wns: ChannelRules = {
  channel: Channel.WNS,
  blocks: new Map([[Platform.WINDOWS, "windows"]]),
  checkAddress: parseChannelUri,
  checkCredentials: ({ channel }, extraHosts) =>
    channel.case === "wns" && signInOf(channel.value, extraHosts),
  checkContent: ({ windows }) => windows && renderNotification(windows),
};
