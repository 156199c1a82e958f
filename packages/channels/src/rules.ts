import type { Extras, Values } from "@belfry/content";
import type { Channel } from "@belfry/contracts/common/v1/channel";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import type { LocalizedContent } from "@belfry/contracts/messaging/v1/payload";
import type { Credentials } from "@belfry/contracts/registry/v1/application";

/** What must hold before anything is stored for a channel. Each check throws a refusal that names the cause. */
export interface ChannelRules {
  channel: Channel;
  /** The platforms that it reaches, each with its block in a locale's content. */
  blocks: ReadonlyMap<Platform, Exclude<keyof LocalizedContent, `$${string}`>>;
  /** How long an address lasts when its device does not say. Undefined: for good. */
  addressLifetimeMs?: number;
  checkAddress(address: string, extraHosts: readonly string[]): void;
  checkCredentials(credentials: Credentials, extraHosts: readonly string[]): void;
  /** The content that a silent payload stands for. Undefined if the channel has no such thing. */
  silent?: LocalizedContent;
  /** Returns warnings, such as of extras that the content cannot carry. `values` and `extras` are drafts. */
  checkContent(content: LocalizedContent, platform: Platform, values: Values, extras: Extras): string[];
  /** Gives what content says to one recipient, for the inbox. Undefined if it has no text. */
  prepareTexts(
    content: LocalizedContent,
    platform: Platform,
  ): ((values: Values) => { title: string; body: string }) | undefined;
  /** What content does to an installation's badge, as `badgeAfter` takes it. */
  badgeChange(content: LocalizedContent, platform: Platform): string;
}
