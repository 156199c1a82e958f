// What Belfry is compared with: senders that store nothing.
import https from "node:https";
import { connect } from "node:tls";
import { promisify } from "node:util";
import { Pool } from "undici";
import { expect } from "vitest";
import wns from "wns";
import { inParallel } from "./measure.ts";
import type { Sink } from "./sink.ts";

const TOAST =
  '<toast><visual><binding template="ToastGeneric"><text>Hello</text><text>World</text></binding></visual></toast>';
const TOKEN = "t".repeat(200);

export async function sendWithUndici(sink: Sink, channels: string[], connections: number) {
  const origin = `https://${sink.host}`;
  const pool = new Pool(origin, { connections });
  const headers = {
    Authorization: `Bearer ${TOKEN}`,
    "Content-Type": "text/xml",
    "X-WNS-Type": "wns/toast",
    "X-WNS-RequestForStatus": "true",
  };
  let accepted = 0;
  await inParallel(channels.length, connections, async (index) => {
    const path = channels[index].slice(origin.length);
    const reply = await pool.request({ method: "POST", path, headers, body: TOAST });
    await reply.body.dump();
    if (reply.headers["x-wns-status"] === "received") accepted++;
  });
  await pool.close();
  expect(accepted).toBe(channels.length);
}

/** The package dials port 443 through the global agent, so that agent is made to connect to the sink and nowhere else. */
export async function sendWithWnsPackage(sink: Sink, channels: string[], connections: number) {
  const usual = https.globalAgent;
  https.globalAgent = Object.assign(new https.Agent({ keepAlive: true, maxSockets: connections }), {
    createConnection: () => connect({ host: "127.0.0.1", port: sink.port }).setNoDelay(),
  });
  const options = {
    client_id: "id",
    client_secret: "secret",
    accessToken: TOKEN,
    headers: { "X-WNS-RequestForStatus": "true" },
  };
  const send = promisify(wns.send);
  try {
    await inParallel(channels.length, connections, (index) =>
      send(channels[index], TOAST, "wns/toast", options),
    );
  } finally {
    https.globalAgent.destroy();
    https.globalAgent = usual;
  }
}
