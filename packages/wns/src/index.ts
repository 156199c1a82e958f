export * from "./channel-uri.ts";
export type { Endpoint } from "./endpoint.ts";
export * from "./notification.ts";
export * from "./sign-in.ts";
