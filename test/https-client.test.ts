import { once } from "node:events";
import { createServer } from "node:https";
import { HttpClient } from "@belfry/https-client";
import { createCertificate } from "@belfry/wns-simulator";
import { expect, inject, onTestFinished, test } from "vitest";

/** Node's own server, and a function that posts to it. */
async function serve(handle, { certificate = inject("certificate"), timeoutMs = 10_000 } = {}) {
  const server = createServer(certificate, handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = new HttpClient(timeoutMs);
  onTestFinished(() => {
    client.close();
    server.close().closeAllConnections();
  });
  const origin = `https://127.0.0.1:${server.address().port}`;
  const post = (path = "/", headers = {}) =>
    client.request({ origin, path }, { method: "POST", headers, body: Buffer.from("é") });
  return { server, post };
}

test("a request arrives as given, and its connection is used again until the server closes it", async () => {
  const ports = [];
  const { post } = await serve(async (request, response) => {
    ports.push(request.socket.remotePort);
    if (request.url === "/close") response.setHeader("Connection", "close");
    response.write(`${request.url} ${request.headers["x-a"]} `);
    response.end(Buffer.concat(await request.toArray()));
  });
  expect((await post("/?a=%2b+b", { "X-A": "1" })).body.toString()).toBe("/?a=%2b+b 1 é");
  await post("/close");
  expect(await post()).toMatchObject({ status: 200 });
  expect(ports.map((port) => port === ports[0])).toEqual([true, true, false]);
});

test("a certificate that is not trusted gets no request", async () => {
  const seen = [];
  const { post } = await serve((request) => seen.push(request), { certificate: await createCertificate() });
  for (const _ of [1, 2]) expect(await post()).toEqual({ fault: expect.stringMatching(/SELF_SIGNED|CERT/) });
  expect(seen).toEqual([]);
});

test("text cannot add a header or a request", async () => {
  const { post } = await serve(() => {});
  expect(() => post("/", { "X-A": "1\r\nX-B: 2" })).toThrow("cannot be sent");
  expect(() => post("/ HTTP/1.1\r\n")).toThrow("cannot be sent");
});

test("silence is a timeout, and a head whose body never ends is still the answer", async () => {
  const { post } = await serve(
    (request, response) => request.url === "/head" && response.writeHead(410).flushHeaders(),
    { timeoutMs: 1000 },
  );
  expect(await Promise.all([post(), post("/head")])).toMatchObject([{ fault: "timeout" }, { status: 410 }]);
});
