import { invalid } from "@belfry/contracts";
import { Channel } from "@belfry/contracts/common/v1/channel";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import { channelFor } from "./served.ts";

export const isBrowser = (platform: Platform): boolean => channelFor(platform)?.channel === Channel.WEBPUSH;

/** A browser's address from its endpoint and keys, which Pushwoosh has apart. Any other token is the address itself. */
export function subscriptionOf(token: string, p256dh: string, auth: string): string {
  if (!/^https?:/i.test(token)) return token;
  if (p256dh === "" || auth === "")
    throw invalid("a browser needs public_key and auth_token beside push_token");
  return JSON.stringify({ endpoint: token, keys: { p256dh, auth } });
}
