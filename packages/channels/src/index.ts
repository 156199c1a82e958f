export * from "./blocks.ts";
export * from "./check.ts";
export * from "./inbox.ts";
export type { ChannelRules } from "./rules.ts";
export * from "./served.ts";
export * from "./subscription.ts";
