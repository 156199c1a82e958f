export * from "./client.ts";
export * from "./headers.ts";
export type { HttpReply } from "./reply-reader.ts";
