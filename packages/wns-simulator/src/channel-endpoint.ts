import { randomUUID } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import type { Grant } from "./access-tokens.ts";
import { type Channel, readChannelPath } from "./channel.ts";
import type { Arrival, Plan, Reply } from "./exchange.ts";
import { CORRELATION_VECTOR, findHeaderFault, isCached } from "./header-rules.ts";
import type { DeviceState, Received } from "./types.ts";
import type { World } from "./world.ts";

const MAX_PAYLOAD_BYTES = 5000;

interface Verdict {
  code: number;
  status?: string;
  description?: string;
  headers?: Record<string, string>;
}

/** Records a request to a channel URI and decides its reply. */
export function planChannelReply(world: World, { path, body, exchange }: Arrival): Plan {
  const entry: Received = { ...exchange, channel: `https://${exchange.headers.host}${path}`, body };
  const channel = readChannelPath(world.settings.secret, path);
  const grant = world.tokens.find(entry.headers.authorization);
  world.received.add(entry, channel?.appId ?? grant?.appId);
  const verdict = judge(entry, channel, grant);
  const app = channel && verdict.code === 200 ? world.apps.get(channel.appId) : undefined;
  return { entry, normal: () => toReply(verdict, entry.headers), scripted: app?.channelScripts.take(path) };
}

function judge(request: Received, channel: Channel | undefined, grant: Grant | undefined): Verdict {
  const { method, headers, body, timeMs } = request;
  if (method !== "POST" && method !== "DELETE") return { code: 405, headers: { Allow: "POST, DELETE" } };
  if (!channel) return { code: 404 };
  if (!grant) return unauthorized("Invalid token");
  if (timeMs >= grant.expiresMs) return unauthorized("Token expired");
  if (grant.appId !== channel.appId) return dropped(403, "Channel URL incompatible with caller app");
  const fault = findHeaderFault(method, headers);
  if (fault) return dropped(400, fault);
  if (method === "POST" && body.length > MAX_PAYLOAD_BYTES) {
    return dropped(413, `The payload is larger than ${MAX_PAYLOAD_BYTES} bytes`);
  }
  return deliver(channel.device, headers);
}

function deliver(device: DeviceState, request: IncomingHttpHeaders): Verdict {
  if (device === "revoked") return { code: 410, status: "revoked", description: "Revoked channel URL" };
  const offline = device === "disconnected" || device === "tempdisconnected";
  const asked = `${request["x-wns-requestforstatus"]}`.toLowerCase() === "true";
  const headers = asked ? { "X-WNS-DEVICECONNECTIONSTATUS": offline ? device : "connected" } : undefined;
  if (offline && !isCached(request)) {
    return { ...dropped(200, "Device is offline and X-WNS-Cache-Policy is no-cache"), headers };
  }
  if (device === "dropping") return { code: 200, status: "dropped", headers };
  return { code: 200, status: device === "throttled" ? "channelthrottled" : "received", headers };
}

function dropped(code: number, description: string): Verdict {
  return { code, status: "dropped", description };
}

function unauthorized(description: string): Verdict {
  const challenge = `Bearer error="invalid_token",error_description="${description}"`;
  return { code: 401, description, headers: { "WWW-Authenticate": challenge } };
}

function toReply({ code, status, description, headers: own }: Verdict, request: IncomingHttpHeaders): Reply {
  // Node draws UUIDs from a cached pool, which makes them the cheapest random digits.
  const digits = randomUUID().replaceAll("-", "");
  const vector = `${request["ms-cv"]}`;
  const headers: Record<string, string> = {
    ...own,
    "X-WNS-MSG-ID": digits.slice(16).toUpperCase(),
    "X-WNS-DEBUG-TRACE": "SIM1WNS0000001",
    "MS-CV": CORRELATION_VECTOR.test(vector)
      ? vector
      : `${Buffer.from(digits, "hex").toString("base64").slice(0, 22)}.0`,
  };
  if (status) {
    headers["X-WNS-STATUS"] = status;
    headers["X-WNS-NOTIFICATIONSTATUS"] = status;
  }
  if (description) headers["X-WNS-ERROR-DESCRIPTION"] = description;
  return { status: code, headers };
}
