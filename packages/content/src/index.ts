export * from "./badge.ts";
export { ContentError } from "./errors.ts";
export * from "./escapes.ts";
export * from "./extras.ts";
export * from "./locale.ts";
export * from "./open-action.ts";
export * from "./template.ts";
export type { Variable } from "./text.ts";
export * from "./values.ts";
