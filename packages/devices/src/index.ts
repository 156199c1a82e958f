export * from "./built-in-tags.ts";
export * from "./dates.ts";
export * from "./decimal.ts";
export * from "./document.ts";
export * from "./tag-bag.ts";
export * from "./tag-types.ts";
export * from "./time-zone.ts";
