export { notSigned } from "./callbacks.ts";
export * from "./dispatcher.ts";
export type * from "./driver.ts";
export * from "./provider/access-token.ts";
export * from "./provider/exchange.ts";
export * from "./provider/token-request.ts";
export * from "./provider/verdicts.ts";
export * from "./settings.ts";
export * from "./stand-in.ts";
