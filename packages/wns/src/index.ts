export * from "./channel-uri.ts";
export * from "./content.ts";
export * from "./inbox.ts";
export { headersToSend, type Notification } from "./notification.ts";
export * from "./sign-in.ts";
