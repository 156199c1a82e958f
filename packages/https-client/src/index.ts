export * from "./client.ts";
export * from "./http2/pool.ts";
export { type HttpReply, headerOf, type NoReply, retryAfterMs } from "./reply.ts";
