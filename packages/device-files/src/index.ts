export { type Definition, formatDefinition, parseDefinition } from "./columns.ts";
export type { ImportOptions } from "./options.ts";
export { type NewTag, type Plan, planImport } from "./plan.ts";
export type { Problem } from "./row.ts";
export { type Send, storeRows } from "./store.ts";
export type { Source } from "./text.ts";
export { createWriter, type FileFormat } from "./write.ts";
