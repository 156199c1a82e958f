import {
  checkPattern,
  checkSecret,
  type Endpoint,
  invalid,
  providerEndpoint,
  under,
} from "@belfry/contracts";
import { SmsContentSchema, type SmsCredentials } from "@belfry/contracts/channels/v1/sms";
import { Channel } from "@belfry/contracts/common/v1/channel";
import { Platform } from "@belfry/contracts/common/v1/platform";
import { checkSize } from "../limits.ts";
import { rendering } from "../rendering.ts";
import type { ChannelRules } from "../rules.ts";

export interface TwilioAccount {
  /** The account's resource, without `.json`. */
  base: Endpoint;
  accountSid: string;
  authToken: string;
  /** The fields of a request that name who sends it. */
  sender: { From: string } | { MessagingServiceSid: string };
}

const MAX_BODY_LENGTH = 1600;

export const sms: ChannelRules<TwilioAccount, string> = {
  channel: Channel.SMS,
  dispatcher: "messaging",
  blocks: new Map([[Platform.SMS, "sms"]]),
  hasOptOuts: true,
  checkAddress(number) {
    if (!/^\+[1-9]\d{6,14}$/.test(number))
      throw invalid("a phone number is + and digits, with its country code: +15005550006");
  },
  accountOf,
  ...rendering(SmsContentSchema, ({ body }) => {
    if (body.trim() === "") throw invalid("a text message needs a body");
    checkSize("the body", body.length, MAX_BODY_LENGTH, "characters");
    return body;
  }),
};

function accountOf(credentials: SmsCredentials, extraHosts: readonly string[]): TwilioAccount {
  const { from, messagingServiceSid: service } = credentials;
  const accountSid = checkPattern(
    "accountSid",
    credentials.accountSid,
    /^AC[\da-f]{32}$/i,
    "AC and 32 hex digits",
  );
  if (!from === !service) throw invalid("give either from or messagingServiceSid");
  const base = providerEndpoint("baseUrl", credentials.baseUrl, "https://api.twilio.com", extraHosts);
  return {
    base: under(base, `/2010-04-01/Accounts/${accountSid}`),
    accountSid,
    authToken: checkSecret("authToken", credentials.authToken),
    sender: from
      ? {
          From: checkPattern(
            "from",
            from,
            /^(\+\d{7,15}|[\w &+-]{1,11})$/,
            "a number with its +, a short code or a sender name",
          ),
        }
      : {
          MessagingServiceSid: checkPattern(
            "messagingServiceSid",
            service,
            /^MG[\da-f]{32}$/i,
            "MG and 32 hex digits",
          ),
        },
  };
}
