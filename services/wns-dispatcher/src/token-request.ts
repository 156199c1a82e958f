import { isJsonObject, parseJson } from "@belfry/contracts";
import { type HttpClient, retryAfterMs } from "@belfry/https-client";
import type { SignIn } from "@belfry/wns";
import type { JsonObject } from "@bufbuild/protobuf";

export type TokenResult =
  | { kind: "granted"; token: string; lifetimeMs: number }
  /** The credentials are wrong. */
  | { kind: "refused"; detail: string }
  /** No word on the credentials either way. */
  | { kind: "unavailable"; detail: string; afterMs?: number };

/** For a reply without `expires_in`. Tokens last about a day, and a 401 renews one in any case. */
const DEFAULT_LIFETIME_SECONDS = 86_400;

/** By OAuth's `error`, which is the one part of a refusal that Microsoft keeps stable. */
const ADVICE: Record<SignIn["flow"], Record<string, string>> = {
  sid: {
    invalid_client:
      "Check the Package SID and the secret in Partner Center. A Windows App SDK app needs tenantId and clientId instead.",
  },
  entra: {
    invalid_client: "Check that the secret is the secret's value, not its ID, and that it has not expired.",
    unauthorized_client:
      "Check that clientId is the application (client) ID of a registration in this tenant.",
    invalid_request: "Check tenantId.",
    invalid_scope: "Check that the registration is multi-tenant and may use WNS.",
  },
};

export async function requestToken(http: HttpClient, signIn: SignIn, now: number): Promise<TokenResult> {
  const reply = await http.request(signIn.endpoint, {
    method: "POST",
    headers: { "Content-Type": "application/x-www-form-urlencoded" },
    body: Buffer.from(signIn.form),
  });
  const server = new URL(signIn.endpoint.origin).host;
  if ("fault" in reply) return { kind: "unavailable", detail: `No answer from ${server} (${reply.fault}).` };

  const {
    access_token: token,
    expires_in: seconds,
    error,
    error_description: description,
  } = fieldsOf(reply.body);
  if (reply.status === 200 && typeof token === "string" && /^[\x21-\x7e]+$/.test(token)) {
    const lifetime = Number(seconds);
    return {
      kind: "granted",
      token,
      lifetimeMs: 1000 * (lifetime > 0 ? lifetime : DEFAULT_LIFETIME_SECONDS),
    };
  }
  if (![400, 401, 403].includes(reply.status)) {
    const detail = `${server} answered HTTP ${reply.status} without a token.`;
    return { kind: "unavailable", detail, afterMs: retryAfterMs(reply, now) };
  }
  const secret = new URLSearchParams(signIn.form).get("client_secret") ?? "";
  const said = [error, description].flatMap((part) =>
    typeof part === "string" ? part.replaceAll(secret, "…").split(/[\r\n]/, 1) : [],
  );
  const advice = Object.entries(ADVICE[signIn.flow]).find(([name]) => name === error)?.[1] ?? "";
  const words = [`HTTP ${reply.status}`, ...said].join(", ").slice(0, 300);
  return { kind: "refused", detail: `${server} refused the credentials (${words}). ${advice}`.trim() };
}

function fieldsOf(body: Buffer): JsonObject {
  try {
    const json = parseJson(body);
    return isJsonObject(json) ? json : {};
  } catch {
    return {};
  }
}
