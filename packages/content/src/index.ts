export * from "./badge.ts";
export * from "./errors.ts";
export * from "./locale.ts";
export type { Template, Values, Variable } from "./placeholders.ts";
export * from "./template.ts";
export * from "./values.ts";
