export * from "./access.ts";
export * from "./checks.ts";
export * from "./enums.ts";
export * from "./errors.ts";
export * from "./json.ts";
export * from "./nearest.ts";
export * from "./paging.ts";
export * from "./plain-json.ts";
