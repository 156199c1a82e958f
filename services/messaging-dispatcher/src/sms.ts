import { createHmac } from "node:crypto";
import { sms, type TwilioAccount } from "@belfry/channels/sms";
import { under } from "@belfry/contracts";
import { AddressEffect, Outcome } from "@belfry/contracts/delivery/v1/delivery";
import { OptOut } from "@belfry/contracts/registry/v1/address";
import {
  ADDRESS_GONE,
  type Callback,
  type Classified,
  checkWith,
  credentialsRefused,
  type Driver,
  type DriverParts,
  exchange,
  jsonOf,
  OPTED_OUT,
  providerReply,
  textOf,
  throttled,
  type Verdict,
  verdictOfStatus,
  wordsOf,
} from "@belfry/dispatch";
import type { HttpReply } from "@belfry/https-client";
import { requireSignature } from "./signatures.ts";

const OUTCOMES = new Map([
  ["delivered", Outcome.RECEIVED],
  ["read", Outcome.OPENED],
  ["undelivered", Outcome.UNDELIVERED],
  ["failed", Outcome.UNDELIVERED],
]);

/** The words that Twilio itself acts on. With Advanced Opt-Out it names their meaning in `OptOutType`. */
const STOP = /^(stop|stopall|unsubscribe|cancel|end|quit|optout|revoke)$/i;
const START = /^(start|unstop|yes)$/i;

export function smsDriver({ http, clock }: DriverParts, publicUrl: string): Driver<TwilioAccount, string> {
  const urlOf = (application: string, query: string): string =>
    `${publicUrl}/callbacks/sms/${application}${query && `?${query}`}`;
  return {
    rules: sms,
    open({ base, accountSid, authToken, sender }, { application }) {
      const Authorization = `Basic ${Buffer.from(`${accountSid}:${authToken}`).toString("base64")}`;
      const headers = { Authorization, "Content-Type": "application/x-www-form-urlencoded" };
      return {
        send(Body, { id, recipient }) {
          const form = {
            To: recipient.address,
            ...sender,
            Body,
            StatusCallback: urlOf(application, `delivery=${id}`),
          };
          const body = Buffer.from(String(new URLSearchParams(form)));
          return exchange(
            http.request(under(base, "/Messages.json"), { method: "POST", headers, body }),
            (reply) => classifyReply(reply, clock.now()),
          );
        },
        check: () =>
          checkWith(
            "Twilio",
            http.request(under(base, ".json"), {
              method: "GET",
              headers: { Authorization },
              body: undefined,
            }),
            (reply) => (reply.status === 200 ? "" : wordsOf(jsonOf(reply).message) || "no reason"),
          ),
      };
    },

    callback({ authToken }, { application, query, headers, body }) {
      const form = new URLSearchParams(Buffer.from(body).toString());
      form.sort();
      const signed = urlOf(application, query) + [...form].flat().join("");
      requireSignature(
        headers["x-twilio-signature"],
        createHmac("sha1", authToken).update(signed).digest("base64"),
      );
      const deliveryId = new URLSearchParams(query).get("delivery");
      return deliveryId ? readStatus(deliveryId, form) : readIncoming(form);
    },
  };
}

function readStatus(deliveryId: string, form: URLSearchParams): Callback {
  const [reason, code] = [form.get("MessageStatus") ?? "", form.get("ErrorCode") ?? ""];
  const outcome = OUTCOMES.get(reason);
  const { value: reply } = providerReply(code, form.get("MessageSid") ?? "");
  const addressEffect = code === "21610" ? AddressEffect.OPT_OUT : undefined;
  return { followUps: outcome ? [{ deliveryId, outcome, reason, reply, addressEffect }] : [] };
}

/** A message from a person. The empty TwiML has Twilio add nothing to its own answer. */
function readIncoming(form: URLSearchParams): Callback {
  const [word, from] = [(form.get("OptOutType") ?? form.get("Body") ?? "").trim(), form.get("From")];
  const optOut = STOP.test(word) ? OptOut.ALL : START.test(word) && OptOut.NONE;
  return {
    optOuts: optOut && from ? [{ subject: { case: "address", value: from }, optOut }] : [],
    reply: { contentType: "text/xml", body: "<Response/>" },
  };
}

export function classifyReply(reply: HttpReply, now: number): Classified {
  const { sid, code, message } = jsonOf(reply);
  const detail = wordsOf(message);

  function verdict(): Verdict {
    switch (Number(code)) {
      case 21211:
      case 21614:
        return { ...ADDRESS_GONE, reason: "address_invalid" };
      case 21610:
        return OPTED_OUT;
      case 20005:
      case 20404:
      case 21212:
      case 21606:
        return credentialsRefused(`Twilio refused the account or the sender (${code}). ${detail}`);
      case 21408:
      case 21608:
        return { kind: "failed", reason: "forbidden", detail };
      case 21611:
        return throttled(undefined);
      default:
        return reply.status === 401
          ? credentialsRefused("Twilio refused the account SID or the token")
          : verdictOfStatus(reply, now, detail);
    }
  }
  return { verdict: verdict(), reply: providerReply(textOf(code), textOf(sid)) };
}
