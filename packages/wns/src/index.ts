export * from "./channel-uri.ts";
export * from "./content.ts";
export * from "./inbox.ts";
export { headersToSend, type Notification } from "./notification.ts";
export * from "./preview.ts";
export * from "./sign-in.ts";
export type { XmlElement } from "./xml/element.ts";
export { readXml } from "./xml/read.ts";
