import { once } from "node:events";
import { constants, createSecureServer } from "node:http2";
import { Http2Pool } from "@belfry/https-client";
import { expect, inject, onTestFinished, test } from "vitest";

/** A pool, and a server that hands `onStream` each stream with the number of its connection. */
async function poolWith(onStream, { timeoutMs = 20_000, maxConcurrentStreams = 100, ...tls } = {}) {
  const sessions = [];
  const server = createSecureServer({ ...inject("certificate"), ...tls, settings: { maxConcurrentStreams } })
    .on("session", (session) => sessions.push(session))
    .on("stream", (stream) =>
      onStream(stream.on("error", () => {}).resume(), sessions.indexOf(stream.session)),
    );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const session of sessions) session.destroy();
  });
  const pool = new Http2Pool(`https://127.0.0.1:${server.address().port}`, timeoutMs);
  const post = () => pool.post("/", {}, Buffer.from("{}"));
  return { server, post, postMany: (length) => Promise.all(Array.from({ length }, post)) };
}

const accept = (stream) => stream.respond({ ":status": 200 }, { endStream: true });

test("after a GOAWAY with an error, only the requests that the server never began are made again", async () => {
  const { postMany } = await poolWith((stream, connection) => {
    if (connection > 0) accept(stream);
    else if (stream.id === 5) stream.session.goaway(constants.NGHTTP2_ENHANCE_YOUR_CALM, 1);
  });
  expect(await postMany(3)).toMatchObject([{ fault: expect.any(String) }, { status: 200 }, { status: 200 }]);
});

test("a stream that is refused every time ends as a fault", async () => {
  let streams = 0;
  const { post } = await poolWith((stream) => {
    streams++;
    stream.close(constants.NGHTTP2_REFUSED_STREAM);
  });
  expect([await post(), streams]).toEqual([{ fault: expect.any(String) }, 4]);
});

test("a connection that has gone silent is replaced", async () => {
  const { post } = await poolWith((stream, connection) => connection > 0 && accept(stream), {
    timeoutMs: 1000,
  });
  expect(await post()).toEqual({ fault: "timeout" });
  expect(await post()).toMatchObject({ status: 200 });
});

test("a server that takes no further connection is not besieged", async () => {
  const { server, post, postMany } = await poolWith(accept, { maxConcurrentStreams: 1 });
  await post();
  let turnedAway = 0;
  server.maxConnections = 1;
  server.on("drop", () => turnedAway++);
  const start = performance.now();
  expect(await postMany(200)).toMatchObject(Array(200).fill({ status: 200 }));
  expect(turnedAway).toBeLessThan(2 + (performance.now() - start) / 1000);
});

test("a server that is down is a fault for all who wait", async () => {
  const { server, postMany } = await poolWith(accept);
  await new Promise((resolve) => server.close(resolve));
  expect(await postMany(2)).toEqual(Array(2).fill({ fault: "ECONNREFUSED" }));
});

test("a refusal by TLS is named, and not waited out", async () => {
  const { post } = await poolWith(accept, { requestCert: true, minVersion: "TLSv1.3" });
  expect(await post()).toEqual({ fault: "ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED" });
});
