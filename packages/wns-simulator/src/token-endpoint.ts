import type { Arrival, Plan, Reply } from "./exchange.ts";
import { TOKEN_FLOWS, type TokenFault } from "./token-flows.ts";
import type { Credentials, TokenRequest } from "./types.ts";
import type { World } from "./world.ts";

/** Matches the paths of both flows; the group is Entra's tenant. */
export const TOKEN_PATH = /^\/(?:accesstoken\.srf|([^/?]+)\/oauth2\/v2\.0\/token)$/;

/** Records a token request and decides its reply. */
export function planTokenReply(world: World, arrival: Arrival, tenantId: string | undefined): Plan {
  const form = Object.fromEntries(new URLSearchParams(arrival.body.toString()));
  const entry: TokenRequest = { ...arrival.exchange, flow: tenantId === undefined ? "sid" : "entra", form };
  const app = world.clients.get(form.client_id?.toLowerCase() ?? "");
  world.tokenRequests.add(entry, app?.id);

  if (entry.method !== "POST") return { entry, normal: () => ({ status: 405, headers: { Allow: "POST" } }) };
  const flow = TOKEN_FLOWS[entry.flow];
  const fault = arrival.truncated ? "form" : findFault(entry, tenantId, app?.credentials);
  if (fault || !app) return { entry, normal: () => flow.refuse(fault ?? "client", entry.timeMs) };

  const grant = (): Reply => {
    const { now, tokenLifetimeSeconds } = world.settings;
    const nowMs = now();
    const token = world.tokens.issue({ appId: app.id, expiresMs: nowMs + tokenLifetimeSeconds * 1000 });
    return flow.grant(token, tokenLifetimeSeconds, nowMs);
  };
  return { entry, normal: grant, scripted: app.tokenScripts.take() };
}

function findFault(
  { flow, form, headers }: TokenRequest,
  tenantId: string | undefined,
  credentials: Credentials | undefined,
): TokenFault | undefined {
  if (!/^application\/x-www-form-urlencoded\s*(;|$)/i.test(headers["content-type"] ?? "")) return "form";
  if (!form.grant_type || !form.client_id || !form.client_secret || !form.scope) return "form";
  if (form.grant_type !== "client_credentials") return "grant";
  // A SID app has no tenant, so this also keeps each app to its own flow.
  const ownTenantId = credentials && "tenantId" in credentials ? credentials.tenantId : undefined;
  if (!credentials || tenantId?.toLowerCase() !== ownTenantId) return "client";
  if (form.client_secret !== credentials.secret) return "secret";
  if (form.scope === TOKEN_FLOWS[flow].scope) return undefined;
  return form.scope.endsWith("/.default") ? "scope" : "scopeSuffix";
}
