import type { Extras, Template, Values } from "@belfry/content";
import type { Channel } from "@belfry/contracts/common/v1/channel";
import type { InboxOptions } from "@belfry/contracts/common/v1/inbox";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import type { LocalizedContent, Payload } from "@belfry/contracts/messaging/v1/payload";
import type { Message } from "@bufbuild/protobuf";

export type BlockName = Exclude<keyof LocalizedContent, `$${string}`>;

/** One platform's content in one locale. A channel's methods are given only blocks of its own. */
export type Block = Message & { inbox?: InboxOptions };

/** Renders for one recipient. `badge` is that installation's, with this message's change applied. */
export type Render<Rendered> = (values: Values, badge: string) => Rendered;

/** The half of a channel that does no I/O. Each check throws a refusal that names the cause. */
export interface ChannelRules<Account = unknown, Rendered = unknown> {
  channel: Channel;
  /** The service that holds its driver. */
  dispatcher: "wns" | "push" | "messaging";
  /** The platforms that it reaches, each with its block in a locale's content. */
  blocks: ReadonlyMap<Platform, BlockName>;
  /** How long an address lasts when its device does not say. Undefined: for good. */
  addressLifetimeMs?: number;
  /** Whether the owner of an address can opt out. */
  hasOptOuts?: boolean;
  /** The block that a silent payload stands for. Undefined if the channel has no such thing. */
  silent?: Block;

  checkAddress(address: string, extraHosts: readonly string[]): void;
  /** Checks the channel's own credentials, and gives them in the form that its driver uses. */
  accountOf(credentials: Message, extraHosts: readonly string[]): Account;
  /** Adds to a block what its payload holds for all locales. */
  complete?(block: Block, payload: Payload): Block;
  /** Returns warnings, such as of extras that the block cannot carry. `values` and `extras` are drafts. */
  checkContent(block: Block, values: Values, extras: Extras, platform: Platform): string[];
  /** Does once what all recipients of a block share. */
  prepare(block: Block, messageCode: string, extras: Template<Extras> | undefined): Render<Rendered>;
  /** Gives what a block says to one recipient, for the inbox. Undefined if it has no text. */
  prepareTexts?(block: Block): ((values: Values) => { title: string; body: string }) | undefined;
  /** What a block does to an installation's badge, as `badgeAfter` takes it. */
  badgeChange?(block: Block): string;
}
