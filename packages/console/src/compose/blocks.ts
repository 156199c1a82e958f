import { Channel } from "@belfry/contracts/common/v1/channel";
import { Platform } from "@belfry/contracts/common/v1/platform";
import type { LocalizedContentSchema } from "@belfry/contracts/messaging/v1/payload";

export type BlockName = keyof typeof LocalizedContentSchema.field;

/** Each block of a locale's content, with where it goes. */
export const BLOCKS: Record<BlockName, { label: string; channel: Channel; platforms: Platform[] }> = {
  windows: { label: "Windows", channel: Channel.WNS, platforms: [Platform.WINDOWS] },
  ios: { label: "iOS", channel: Channel.APNS, platforms: [Platform.IOS] },
  macOs: { label: "macOS", channel: Channel.APNS, platforms: [Platform.OSX] },
  android: { label: "Android", channel: Channel.FCM, platforms: [Platform.ANDROID] },
  amazon: { label: "Fire OS", channel: Channel.ADM, platforms: [Platform.AMAZON] },
  chrome: { label: "Chrome and Edge", channel: Channel.WEBPUSH, platforms: [Platform.CHROME, Platform.WEB] },
  firefox: { label: "Firefox", channel: Channel.WEBPUSH, platforms: [Platform.FIREFOX] },
  safari: { label: "Safari", channel: Channel.WEBPUSH, platforms: [Platform.SAFARI] },
  email: { label: "E-mail", channel: Channel.EMAIL, platforms: [Platform.EMAIL] },
  sms: { label: "SMS", channel: Channel.SMS, platforms: [Platform.SMS] },
  whatsapp: { label: "WhatsApp", channel: Channel.WHATSAPP, platforms: [Platform.WHATS_APP] },
  line: { label: "LINE", channel: Channel.LINE, platforms: [Platform.LINE] },
  kakao: { label: "KakaoTalk", channel: Channel.KAKAO, platforms: [Platform.KAKAO] },
};

export const BLOCK_NAMES = Object.keys(BLOCKS) as BlockName[];

export type WindowsKind = "toast" | "tile" | "badge" | "raw" | "xml" | "remove";

const DELIVERY = ["ttl", "cache_policy", "priority"];
const OF_TOASTS = ["tag", "group", "suppress_popup", "inbox", ...DELIVERY];

/** Each kind is a field of the `windows` block. `main` and `more` are the block's other fields that go with it. */
export const WINDOWS_KINDS: Record<WindowsKind, { label: string; main: string[]; more: string[] }> = {
  toast: { label: "Toast", main: ["title", "body"], more: OF_TOASTS },
  tile: { label: "Tile", main: [], more: ["tag", ...DELIVERY] },
  badge: { label: "Badge", main: ["badge"], more: DELIVERY },
  raw: { label: "Raw", main: [], more: DELIVERY },
  xml: { label: "XML", main: ["xml"], more: OF_TOASTS },
  remove: { label: "Removal", main: [], more: [] },
};
