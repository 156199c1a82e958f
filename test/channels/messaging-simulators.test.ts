// What the simulators refuse, and Belfry's senders never ask of them.
import {
  startKakaoSimulator,
  startLineSimulator,
  startTwilioSimulator,
  startWhatsAppSimulator,
} from "@belfry/simulators";
import { expect, inject, onTestFinished, test } from "vitest";

async function open(start) {
  const simulator = await start({ certificate: inject("certificate") });
  onTestFinished(simulator.stop);
  const account = simulator.createAccount();
  async function post(path, headers, given) {
    const isForm = given instanceof URLSearchParams;
    const response = await fetch(account.credentials.baseUrl + path, {
      method: "POST",
      headers: { ...(!isForm && { "content-type": "application/json" }), ...headers },
      body: isForm ? given : JSON.stringify(given),
    });
    return { status: response.status, ...(await response.json()) };
  }
  return { simulator, account, to: account.mintAddress(), post, ...account.credentials };
}

test("Twilio", async () => {
  const { simulator, to, post, accountSid, authToken, from } = await open(startTwilioSimulator);
  const authorization = `Basic ${btoa(`${accountSid}:${authToken}`)}`;
  for (const [changes, code] of [
    [{}, undefined],
    [{ To: to.replace("+", " ") }, 21211],
    [{ To: "+15005550004" }, 21610],
    [{ From: "" }, 21603],
    [{ Body: "x".repeat(1601) }, 21617],
    [{ StatusCallback: "https://my_host.example/" }, 21609],
    [{ ValidityPeriod: "36001" }, 20001],
  ] as const) {
    const form = new URLSearchParams({ To: to, From: from, Body: "Hi", ...changes });
    expect(
      (await post(`/2010-04-01/Accounts/${accountSid}/Messages.json`, { authorization }, form)).code,
    ).toBe(code);
  }
  expect(simulator.received).toHaveLength(1);
});

test("WhatsApp", async () => {
  const { to, post, phoneNumberId, accessToken } = await open(startWhatsAppSimulator);
  const template = (text) => ({
    type: "template",
    text: undefined,
    template: {
      name: "hello_world",
      language: { code: "en_US" },
      components: [{ type: "body", parameters: [{ type: "text", text }] }],
    },
  });
  for (const [changes, code] of [
    [{}, undefined],
    [{ messaging_product: undefined }, 100],
    [{ to }, 100],
    [{ text: { body: "x".repeat(4097) } }, 100],
    [template("One too many"), 132000],
    [template("Two\nlines"), 132018],
  ] as const) {
    const json = {
      messaging_product: "whatsapp",
      to: to.slice(9),
      type: "text",
      text: { body: "Hi" },
      ...changes,
    };
    const { error } = await post(
      `/v23.0/${phoneNumberId}/messages`,
      { authorization: `Bearer ${accessToken}` },
      json,
    );
    expect(error?.code).toBe(code);
  }
});

test("LINE", async () => {
  const { account, to, post } = await open(startLineSimulator);
  const [text, key] = [{ type: "text", text: "Hi" }, crypto.randomUUID()];
  for (const [messages, retryKey, status] of [
    [Array(6).fill(text), key, 400],
    [[{ type: "text", text: "x".repeat(5001) }], key, 400],
    [[text], "not-a-uuid", 400],
    [[text], key, 200],
    [[text], key, 409],
  ] as const) {
    const headers = { authorization: `Bearer ${account.longLivedToken}`, "x-line-retry-key": retryKey };
    expect(await post("/v2/bot/message/push", headers, { to, messages })).toMatchObject({ status });
  }
});

test("Kakao", async () => {
  const { to, post, appKey, secretKey, senderKey } = await open(startKakaoSimulator);
  const recipient = (text) => ({ recipientNo: to, templateParameter: { text } });
  for (const [changes, code] of [
    [{}, 0],
    [{ templateCode: "unknown" }, -3003],
    [{ recipientList: Array(1001).fill(recipient("Hi")) }, 4],
    [{ recipientList: [recipient("x".repeat(1301)), recipient(undefined)] }, -1031],
  ] as const) {
    const json = { senderKey, templateCode: "notice", recipientList: [recipient("Hi")], ...changes };
    const answer = await post(
      `/alimtalk/v2.3/appkeys/${appKey}/messages`,
      { "x-secret-key": secretKey },
      json,
    );
    expect(answer).toMatchObject({ status: 200, header: { resultCode: code } });
  }
});
