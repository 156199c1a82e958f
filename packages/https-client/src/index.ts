export * from "./client.ts";
export * from "./headers.ts";
export * from "./http2.ts";
export type { HttpReply } from "./reply-reader.ts";
