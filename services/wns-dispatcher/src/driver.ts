import { localePicker } from "@belfry/content";
import { invalid, messageOf } from "@belfry/contracts";
import { Channel } from "@belfry/contracts/common/v1/channel";
import type { Attempt, Driver, Verdict } from "@belfry/dispatch";
import type { Clock } from "@belfry/runtime";
import { type Endpoint, type Notification, parseChannelUri, renderNotification, signInOf } from "@belfry/wns";
import { AccessToken } from "./access-token.ts";
import { classifyReply } from "./classify-reply.ts";
import type { HttpClient } from "./http.ts";
import { requestToken, type TokenResult } from "./token-request.ts";

export interface Wns {
  http: HttpClient;
  clock: Clock;
  extraHosts: readonly string[];
}

/** Refused credentials are tried again now and then, since they can also be mended on Microsoft's side. */
const REFUSED_RETRY_MS = 300_000;

export function wnsDriver(wns: Wns): Driver {
  const { http, clock, extraHosts } = wns;
  return {
    channel: Channel.WNS,
    open({ channel }) {
      if (channel.case !== "wns") throw invalid("these are not WNS credentials");
      const signIn = signInOf(channel.value, extraHosts);
      const token = new AccessToken(clock, () => requestToken(http, signIn, clock.now()));
      return {
        prepare({ payload }) {
          const pick = localePicker(payload, ({ windows }) => windows && renderNotification(windows));
          return async ({ address, language }) => {
            const notification = pick(language);
            if (notification === undefined) throw invalid("the message has no content for Windows");
            let endpoint: Endpoint;
            try {
              endpoint = parseChannelUri(address, extraHosts);
            } catch (error) {
              return { verdict: { kind: "failed", reason: "address_refused", detail: messageOf(error) } };
            }
            const attempt = await send(wns, token, endpoint, notification);
            return attempt.exchange?.httpStatus === 401 ? send(wns, token, endpoint, notification) : attempt;
          };
        },
      };
    },
  };
}

async function send(
  { http, clock }: Wns,
  token: AccessToken,
  endpoint: Endpoint,
  { method, headers, body }: Notification,
): Promise<Attempt> {
  const signedIn = await token.get();
  if (signedIn.kind !== "granted") return { verdict: holdFor(signedIn) };

  const start = performance.now();
  const answer = await http.request(endpoint, {
    method,
    headers: { ...headers, Authorization: `Bearer ${signedIn.token}` },
    body,
  });
  const latencyMs = Math.round(performance.now() - start);
  if ("fault" in answer) {
    const { fault } = answer;
    return {
      verdict: {
        kind: "retry",
        ...(fault === "timeout" ? { reason: fault } : { reason: "network_error", detail: fault }),
      },
      exchange: { latencyMs, httpStatus: 0, reply: { case: undefined } },
    };
  }
  if (answer.status === 401) token.discard(signedIn);
  const { reply, verdict } = classifyReply(answer, clock.now());
  return {
    verdict,
    exchange: { latencyMs, httpStatus: answer.status, reply: { case: "wns", value: reply } },
  };
}

function holdFor(result: Exclude<TokenResult, { kind: "granted" }>): Verdict {
  return result.kind === "refused"
    ? { kind: "hold", reason: "credentials_refused", detail: result.detail, afterMs: REFUSED_RETRY_MS }
    : { kind: "hold", reason: "sign_in_unavailable", detail: result.detail, afterMs: result.afterMs };
}
