import { AddressEffect } from "@belfry/contracts/delivery/v1/delivery";
import { describe, expect, test } from "vitest";
import { classifyError } from "./email/classify-error.ts";
import * as kakao from "./kakao.ts";
import * as line from "./line.ts";
import * as sms from "./sms.ts";
import * as whatsapp from "./whatsapp.ts";

const reply = (status, body) => ({
  status,
  statusText: "",
  headers: new Map(),
  body: Buffer.from(typeof body === "string" ? body : JSON.stringify(body)),
});

const summary = ({ verdict: { kind, reason, addressEffect } }) =>
  [kind, reason, AddressEffect[addressEffect]].filter(Boolean).join(" ");

/** Checks a table of codes by the verdict that they get. */
function table(classify, verdicts) {
  test.each(Object.entries(verdicts))("%s", (verdict, codes) => {
    for (const code of codes) expect(summary(classify(code)), String(code)).toBe(verdict);
  });
}

describe("Twilio", () => {
  const statuses = { 20003: 401, 20005: 401, 20404: 404, 20429: 429, 20500: 500, 20503: 503 };
  table((code) => sms.classifyReply(reply(statuses[code] ?? 400, { code }), 0), {
    "failed address_invalid RETIRE": [21211, 21614],
    "failed opted_out OPT_OUT": [21610],
    "failed bad_request": [21602, 21603, 21604, 21612, 21617, 29999],
    "failed forbidden": [21408, 21608],
    "hold credentials_refused": [20003, 20005, 20404, 21212, 21606, 21609],
    "back-off throttled": [20429, 21611],
    "retry server_error": [20500, 20503],
  });

  test.each([
    ["https://api.twilio.com:443", "https://push.example", true],
    ["https://api.twilio.com:443", "https://localhost.example", true],
    ["https://api.twilio.com:443", "http://127.0.0.1:8080", false],
    ["https://api.twilio.com:443", "http://localhost", false],
    ["https://127.0.0.1:9000", "http://127.0.0.1:8080", true],
  ])("whether %s can call %s back", (provider, own, can) => {
    expect(sms.canCallBack(provider, own)).toBe(can);
  });
});

describe("WhatsApp", () => {
  table((code) => whatsapp.classifyReply(reply(400, { error: { code, type: "OAuthException" } }), 0), {
    "failed unreachable": [131026],
    "failed opted_out OPT_OUT_OF_MARKETING": [131050],
    "failed forbidden": [131049, 130472, 131047],
    "failed bad_request": [
      100, 131008, 131009, 135000, 131021, 131030, 130497, 131051, 131053, 131062, 139999,
    ],
    "failed template_refused": [132000, 132001, 132005, 132007, 132012, 132015, 132016, 132018],
    "hold credentials_refused": [
      0, 190, 3, 10, 200, 299, 131005, 368, 131031, 131048, 131064, 131042, 33, 131037, 131045, 133010,
    ],
    "back-off throttled": [130429, 4, 80007],
    "retry address_throttled": [131056],
    "retry server_error": [131057, 1, 2, 131000, 131016, 133004],
  });
});

describe("LINE", () => {
  table((text) => line.classifyReply(reply(Number.parseInt(text, 10), { message: text.slice(4) }), 0), {
    "accepted accepted": ["200", "409 The retry key is already accepted"],
    "failed bad_request": ["400 The request body has 1 error(s)"],
    "failed payload_too_large": ["413"],
    "suspect address_unknown": ["400 Failed to send messages"],
    "hold credentials_refused": ["401", "403"],
    "hold quota_exhausted": ["429 You have reached your monthly limit."],
    "back-off throttled": ["429 The API rate limit has been exceeded. Try again later."],
    "retry server_error": ["500"],
  });
});

describe("Kakao", () => {
  table((resultCode) => kakao.classifyReply(reply(200, { header: { resultCode } }), 0), {
    "accepted accepted": [0, -1005],
    "failed address_invalid RETIRE": [-4019, -5000],
    "failed bad_request": [4, -2000, -2005, -3002, -4000, -9996, -2019, -3048, -8008, -1031],
    "failed template_refused": [-3003, -3004, -3005, -3010, -3049],
    "failed unexpected_reply": [undefined],
    "hold credentials_refused": [-1000, -1001, -1006, -1014, -1027, -2017, -4002, -4004, -4005],
    "retry server_error": [-7000, -9999],
  });
});

test.each(Object.entries({ sms, whatsapp, line, kakao }))(
  "%s retries after a proxy's error page",
  (_, channel) => {
    for (const body of ["", "<html>Bad gateway</html>", "[]"])
      expect(summary(channel.classifyReply(reply(502, body), 0))).toBe("retry server_error");
  },
);

describe("SMTP", () => {
  function classify(text) {
    const [code, command, response] = text.split("|");
    return classifyError({
      code,
      command,
      response,
      responseCode: Number.parseInt(response, 10) || undefined,
    });
  }
  const toRecipient = (...replies) => replies.map((text) => `EENVELOPE|RCPT TO|${text}`);
  table(classify, {
    "failed address_gone RETIRE": toRecipient(
      "550 5.1.1",
      "550 5.1.2",
      "553 5.1.3",
      "551 5.1.6",
      "556 5.1.10",
      "550-5.2.1",
    ),
    "failed mailbox_full": [...toRecipient("552 5.2.2"), "EMESSAGE|DATA|552 5.2.2"],
    "failed payload_too_large": [
      "EMESSAGE|DATA|552 5.3.4",
      "EENVELOPE|MAIL FROM|552 Too big",
      "EMESSAGE|MAIL FROM",
    ],
    "failed bad_request": [
      ...toRecipient("550 No", "501 Syntax"),
      "EMESSAGE|DATA|554",
      "EMESSAGE|DATA|550 5.1.1",
    ],
    "suspect forbidden": [...toRecipient("554 5.7.1"), "EMESSAGE|DATA|550 5.7.26"],
    "hold credentials_refused": [
      "EAUTH|AUTH PLAIN|535 5.7.8",
      "EENVELOPE|MAIL FROM|530 5.7.0",
      "EENVELOPE|MAIL FROM|550 5.1.1",
      ...toRecipient("553 5.1.8", "550 5.1.1 Sender address rejected"),
    ],
    "hold sign_in_unavailable": [
      "ETLS|STARTTLS|454 4.7.0",
      "EPROTOCOL|CONN|554 No",
      "ECONNECTION|EHLO|550 No",
    ],
    "back-off unavailable": ["ECONNECTION|CONN|421"],
    "retry deferred": [...toRecipient("450 4.2.0", "552 Too many recipients"), "EAUTH|AUTH PLAIN|454 4.7.0"],
    "retry timeout": ["ETIMEDOUT|CONN"],
    "retry network_error": ["ESOCKET|CONN", "EDNS|CONN"],
  });
});
