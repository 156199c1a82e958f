import type { IncomingHttpHeaders } from "node:http";

interface Rule {
  name: string;
  pattern: RegExp;
  expected: string;
  /** The notification types that may carry the header, if not all. */
  types?: string[];
}

const LABEL = "[A-Za-z0-9]{1,16}";
const label = { pattern: new RegExp(`^${LABEL}$`), expected: "1 to 16 letters or digits" };
const flag = { pattern: /^(true|false)$/i, expected: "true or false" };

export const CORRELATION_VECTOR = /^(?=.{0,128}$)[A-Za-z0-9+/]{22}(\.\d+)+$/;

const OPTIONAL_HEADERS: Rule[] = [
  { name: "X-WNS-Tag", ...label, types: ["wns/toast", "wns/tile"] },
  { name: "X-WNS-Group", ...label, types: ["wns/toast"] },
  { name: "X-WNS-SuppressPopup", ...flag, types: ["wns/toast"] },
  { name: "X-WNS-RequestForStatus", ...flag },
  { name: "X-WNS-TTL", pattern: /^\d{1,10}$/, expected: "a whole number of seconds" },
  { name: "X-WNS-PRIORITY", pattern: /^[1-4]$/, expected: "1, 2, 3 or 4" },
  { name: "X-WNS-Cache-Policy", pattern: /^(cache|no-cache)$/, expected: "cache or no-cache" },
  { name: "MS-CV", pattern: CORRELATION_VECTOR, expected: "a correlation vector of at most 128 bytes" },
];

// Microsoft's pages write "type:", public senders "type=".
const MATCH = new RegExp(`^type[:=]wns/toast;(all|tag=${LABEL}|group=${LABEL}(;tag=${LABEL})?)$`);

/** Says why a POST or DELETE with these headers gets 400, if it does. */
export function findHeaderFault(method: string, headers: IncomingHttpHeaders): string | undefined {
  if (headers["transfer-encoding"] !== undefined) return "Chunked requests are not supported";
  if (method === "POST")
    return findContentFault(headers) ?? findOptionFault(headers, `${headers["x-wns-type"]}`);
  if (MATCH.test(`${headers["x-wns-match"]}`)) return findOptionFault(headers, "wns/toast");
  return "X-WNS-Match should be type=wns/toast; followed by all, a tag, a group, or a group and a tag";
}

function findContentFault(headers: IncomingHttpHeaders): string | undefined {
  if (headers["content-length"] === undefined) return "Content-Length is required";
  if (headers["x-wns-match"] !== undefined) return "X-WNS-Match applies only to DELETE";
  const contentType = headers["content-type"] ?? "";
  switch (headers["x-wns-type"]) {
    case "wns/raw":
      if (contentType === "application/octet-stream") return undefined;
      return "Content-Type should be application/octet-stream";
    case "wns/toast":
    case "wns/tile":
    case "wns/badge":
      return /^text\/xml(; ?charset=[\w"-]+)?$/i.test(contentType)
        ? undefined
        : "Content-Type should be text/xml";
    default:
      return "X-WNS-Type should be wns/toast, wns/tile, wns/badge or wns/raw";
  }
}

function findOptionFault(headers: IncomingHttpHeaders, type: string): string | undefined {
  for (const { name, pattern, expected, types } of OPTIONAL_HEADERS) {
    const value = headers[name.toLowerCase()];
    if (value === undefined) continue;
    if (!pattern.test(`${value}`)) return `${name} should be ${expected}`;
    if (types && !types.includes(type)) return `${name} does not apply to ${type}`;
  }
  if (Number(headers["x-wns-ttl"]) === 0 && isCached(headers)) {
    return "Ttl value conflicts with X-WNS-Cache-Policy.";
  }
  return undefined;
}

/** Whether WNS keeps the notification for an offline device. By default it keeps all but raw ones. */
export function isCached(headers: IncomingHttpHeaders): boolean {
  const policy = headers["x-wns-cache-policy"];
  return policy === undefined ? headers["x-wns-type"] !== "wns/raw" : policy === "cache";
}
