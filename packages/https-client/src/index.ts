export * from "./client.ts";
export { headerOf, retryAfterMs } from "./headers.ts";
export * from "./http2/pool.ts";
export type { HttpReply } from "./reply-reader.ts";
