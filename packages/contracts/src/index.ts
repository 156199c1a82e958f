export * from "./access.ts";
export * from "./checks.ts";
export * from "./enums.ts";
export * from "./errors.ts";
export * from "./json.ts";
export * from "./nearest.ts";
