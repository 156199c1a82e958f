// What the push channels are compared with: senders that store nothing.
import { once } from "node:events";
import { connect } from "node:http2";
import apn from "@parse/node-apn";
import { expect } from "vitest";
import { inParallel } from "./measure.ts";
import type { Sink } from "./sink.ts";

export const TOPIC = "com.example.bench";
const ALERT = { title: "Hello", body: "World" };
const CODE = "ABCD-01234567-89ABCDEF";
const TOKEN = "t".repeat(200);

const APNS_BODY = JSON.stringify({ aps: { sound: "default", alert: ALERT }, p: CODE });
const APNS_HEADERS = {
  authorization: `bearer ${TOKEN}`,
  "apns-topic": TOPIC,
  "apns-push-type": "alert",
  "apns-priority": "10",
  "apns-collapse-id": CODE,
};
export const apnsRequest = (token: string) => [
  { ":method": "POST", ":path": `/3/device/${token}`, ...APNS_HEADERS },
  APNS_BODY,
];

const FCM_MESSAGE = {
  data: { pw_msg: "1", p: CODE, header: "Hello", title: "World" },
  android: { priority: "HIGH" },
};
const FCM_HEADERS = {
  ":method": "POST",
  ":path": "/v1/projects/bench/messages:send",
  authorization: `Bearer ${TOKEN}`,
  "content-type": "application/json",
};
export const fcmRequest = (token: string) => [
  FCM_HEADERS,
  JSON.stringify({ message: { token, ...FCM_MESSAGE } }),
];

/** One connection, on which only the status of a reply is read. */
export async function sendWithHttp2(sink: Sink, addresses: string[], streams: number, requestOf) {
  const session = connect(`https://${sink.host}`);
  await once(session, "remoteSettings");
  let accepted = 0;
  await inParallel(addresses.length, streams, (index) => {
    const [headers, body] = requestOf(addresses[index]);
    return new Promise((resolve, reject) => {
      session
        .request(headers)
        .on("response", (reply) => reply[":status"] === 200 && accepted++)
        .on("error", reject)
        .on("close", resolve)
        .resume()
        .end(body);
    });
  });
  session.close();
  expect(accepted).toBe(addresses.length);
}

export async function sendWithNodeApn(sink: Sink, addresses: string[], streams: number, token: object) {
  const provider = new apn.Provider({ token, address: "127.0.0.1", port: sink.port });
  const fields = { topic: TOPIC, pushType: "alert", collapseId: CODE, alert: ALERT, sound: "default" };
  const notification = new apn.Notification({ ...fields, payload: { p: CODE } });
  let accepted = 0;
  await inParallel(addresses.length, streams, async (index) => {
    const { sent } = await provider.send(notification, addresses[index]);
    accepted += sent.length;
  });
  await provider.shutdown();
  expect(accepted).toBe(addresses.length);
}
