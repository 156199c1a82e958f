export * from "./dispatcher.ts";
export type * from "./driver.ts";
