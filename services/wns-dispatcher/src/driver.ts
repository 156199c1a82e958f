import { recipientValues } from "@belfry/content";
import { invalid, messageOf } from "@belfry/contracts";
import { Channel } from "@belfry/contracts/common/v1/channel";
import type { DispatchBatch } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Attempt, Driver, Send, Verdict } from "@belfry/dispatch";
import type { HttpClient } from "@belfry/https-client";
import type { Clock } from "@belfry/runtime";
import {
  type Endpoint,
  headersToSend,
  type Notification,
  parseChannelUri,
  preparePayload,
  signInOf,
} from "@belfry/wns";
import { AccessToken } from "./access-token.ts";
import { classifyReply } from "./classify-reply.ts";
import { requestToken, type TokenResult } from "./token-request.ts";

export interface Wns {
  http: HttpClient;
  clock: Clock;
  extraHosts: readonly string[];
}

/** Refused credentials are tried again now and then, since they can also be mended on Microsoft's side. */
const REFUSED_RETRY_MS = 300_000;

const GRANTED = {
  sid: "A token was granted for the Package SID.",
  entra:
    "Entra ID granted a token. A packaged app also needs Microsoft to map its package family name; until then every send gets 403.",
};

export function wnsDriver(wns: Wns): Driver {
  const { http, clock, extraHosts } = wns;
  return {
    channel: Channel.WNS,
    open({ channel }) {
      if (channel.case !== "wns") throw invalid("these are not WNS credentials");
      const signIn = signInOf(channel.value, extraHosts);
      const token = new AccessToken(clock, () => requestToken(http, signIn, clock.now()));
      return {
        prepare: (batch) => prepare(wns, token, batch),
        async check() {
          const result = await requestToken(http, signIn, clock.now());
          return result.kind === "granted"
            ? { ok: true, detail: GRANTED[signIn.flow] }
            : { ok: false, detail: result.detail };
        },
      };
    },
  };
}

function prepare(wns: Wns, token: AccessToken, { id, content }: DispatchBatch): Send {
  if (id === undefined || content?.payload === undefined) throw invalid("the batch has no content");
  const pick = preparePayload(content.payload, id.messageCode);
  const valuesOf = recipientValues(content, () => wns.clock.now());

  return async (recipient, { badge }) => {
    const notification = pick(recipient.language)?.(valuesOf(recipient), badge);
    if (notification === undefined) throw invalid("the message has no content for Windows");
    let endpoint: Endpoint;
    try {
      // Checked again, since the list of hosts may have changed after the registration.
      endpoint = parseChannelUri(recipient.address, wns.extraHosts);
    } catch (error) {
      return { verdict: { kind: "failed", reason: "address_refused", detail: messageOf(error) } };
    }
    const attempt = await send(wns, token, endpoint, notification);
    return attempt.exchange?.httpStatus === 401 ? send(wns, token, endpoint, notification) : attempt;
  };
}

async function send(
  { http, clock }: Wns,
  token: AccessToken,
  endpoint: Endpoint,
  notification: Notification,
): Promise<Attempt> {
  const signedIn = await token.get();
  if (signedIn.kind !== "granted") return { verdict: holdFor(signedIn) };

  const start = performance.now();
  const answer = await http.request(endpoint, {
    method: notification.method,
    headers: headersToSend(notification, signedIn.token),
    body: notification.body,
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
