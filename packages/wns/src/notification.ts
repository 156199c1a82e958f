import { invalid } from "@belfry/contracts";
import type { WindowsContent } from "@belfry/contracts/wns/v1/content";
import { XMLBuilder } from "fast-xml-parser";

/** A request to a channel, but for the headers that differ with each send. */
export interface Notification {
  method: "POST";
  headers: Record<string, string>;
  body: Buffer;
}

export const MAX_BODY_BYTES = 5000;

/** What XML 1.0 has no way to write. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

export function renderNotification({ title, body }: WindowsContent): Notification {
  const text = [title, body].map((line) => line.replace(FORBIDDEN, "")).filter((line) => line !== "");
  if (text.length === 0) throw invalid("a toast needs a title or a body");
  const toast = { visual: { binding: { "@_template": "ToastGeneric", text } } };
  const xml = Buffer.from(new XMLBuilder({ ignoreAttributes: false }).build({ toast }));
  if (xml.length > MAX_BODY_BYTES) {
    throw invalid(`the toast is ${xml.length} bytes as XML; WNS takes ${MAX_BODY_BYTES}`);
  }
  const headers = { "Content-Type": "text/xml", "X-WNS-Type": "wns/toast", "X-WNS-RequestForStatus": "true" };
  return { method: "POST", headers, body: xml };
}
