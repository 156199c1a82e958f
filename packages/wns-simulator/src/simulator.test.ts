import { X509Certificate } from "node:crypto";
import { request } from "node:https";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { createCertificate, startWnsSimulator } from "./index.ts";

const certificate = await createCertificate();
const wns = await startWnsSimulator({ certificate });
afterAll(() => wns.stop());

async function start(options) {
  const simulator = await startWnsSimulator({ certificate, ...options });
  onTestFinished(() => simulator.stop());
  return simulator;
}

/** Reply header names keep their case. A request header set to undefined is left out. */
function call(url, { method = "POST", headers = {}, body = "", ca = certificate.cert, agent } = {}) {
  return new Promise((resolve, reject) => {
    const given = Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined));
    request(url, { method, headers: given, ca, agent }, async (reply) => {
      const text = Buffer.concat(await reply.toArray()).toString();
      const raw = reply.rawHeaders;
      resolve({
        status: reply.statusCode,
        statusText: reply.statusMessage,
        headers: Object.fromEntries(raw.flatMap((name, at) => (at % 2 ? [] : [[name, raw[at + 1]]]))),
        text,
        json: text.startsWith("{") ? JSON.parse(text) : undefined,
      });
    })
      .on("error", reject)
      .end(body);
  });
}

function askToken({ packageSid, clientId, secret, tokenUrl }, fields = {}) {
  const form = {
    grant_type: "client_credentials",
    client_id: packageSid ?? clientId,
    client_secret: secret,
    scope: packageSid ? "notify.windows.com" : "https://wns.windows.com/.default",
    ...fields,
  };
  const headers = { "Content-Type": "application/x-www-form-urlencoded" };
  return call(tokenUrl, { headers, body: `${new URLSearchParams(form)}` });
}

async function sender(simulator = wns, options = {}) {
  const app = simulator.createApp(options);
  const token = (await askToken(app.credentials)).json.access_token;
  const channel = app.mintChannel();
  const toast = { Authorization: `Bearer ${token}`, "X-WNS-Type": "wns/toast", "Content-Type": "text/xml" };
  const send = ({ to = channel, headers, ...rest } = {}) =>
    call(to, { body: "<toast/>", headers: { ...toast, ...headers }, ...rest });
  return { app, channel, send };
}

const RAW = { "X-WNS-Type": "wns/raw", "Content-Type": "application/octet-stream" };

describe("tokens", () => {
  test.each([
    ["sid", { token_type: "bearer", expires_in: 86400 }],
    ["entra", { token_type: "Bearer", expires_in: "86400", ext_expires_in: "86400" }],
  ])("the %s flow grants a token that sends", async (flow, shape) => {
    const { app, send } = await sender(wns, { flow });
    expect((await askToken(app.credentials)).json).toMatchObject(shape);
    expect((await send()).status).toBe(200);
    expect(app.tokenRequests.map((entry) => [entry.flow, entry.status])).toEqual([
      [flow, 200],
      [flow, 200],
    ]);
    expect(new URLSearchParams(`s=${app.credentials.secret}`).get("s")).not.toBe(app.credentials.secret);
  });

  test.each([
    ["sid", { client_id: "s-1-15-2-1" }, 400, { error_description: "Invalid client id" }],
    ["sid", { client_secret: "wrong" }, 400, { error: "invalid_client" }],
    ["sid", { scope: "s.notify.live.net" }, 400, { error: "invalid_scope" }],
    ["sid", { grant_type: "password" }, 400, { error: "unsupported_grant_type" }],
    ["sid", { scope: "" }, 400, { error: "invalid_request" }],
    ["entra", { client_secret: "wrong" }, 401, { error: "invalid_client", error_codes: [7000215] }],
    ["entra", { scope: "https://wns.windows.com" }, 400, { error: "invalid_scope", error_codes: [1002012] }],
    ["entra", { scope: "api://other/.default" }, 400, { error: "invalid_scope", error_codes: [70011] }],
    ["entra", { client_id: "nobody" }, 400, { error: "unauthorized_client" }],
  ])("the %s flow refuses %j", async (flow, fields, status, json) => {
    expect(await askToken(wns.createApp({ flow }).credentials, fields)).toMatchObject({ status, json });
  });

  test("an app is known only to its own flow and tenant", async () => {
    const [sid, entra, other] = ["sid", "entra", "entra"].map((flow) => wns.createApp({ flow }).credentials);
    expect((await askToken({ ...sid, tokenUrl: entra.tokenUrl })).status).toBe(400);
    expect((await askToken({ ...entra, tokenUrl: sid.tokenUrl })).status).toBe(400);
    expect((await askToken({ ...entra, tokenUrl: other.tokenUrl })).status).toBe(400);
  });

  test("a token expires by the clock or on demand, for its own app only", async () => {
    let nowMs = 0;
    const simulator = await start({ now: () => nowMs, tokenLifetimeSeconds: 60 });
    const [first, second] = [await sender(simulator), await sender(simulator)];
    first.app.expireTokens();
    expect((await first.send()).headers["WWW-Authenticate"]).toContain("Token expired");
    nowMs = 59_999;
    expect((await second.send()).status).toBe(200);
    nowMs = 60_000;
    expect((await second.send()).status).toBe(401);
  });

  test("rotating refuses the old secret and keeps issued tokens", async () => {
    const { app, send } = await sender();
    const old = app.credentials;
    expect((await askToken(app.rotateSecret())).status).toBe(200);
    expect((await askToken(old)).status).toBe(400);
    expect((await send()).status).toBe(200);
  });
});

describe("channel requests", () => {
  test("are answered with WNS's headers, and recorded", async () => {
    const { app, channel, send } = await sender();
    const reply = await send({ body: "<toast>é" });
    expect(reply.headers).toEqual({
      "X-WNS-STATUS": "received",
      "X-WNS-NOTIFICATIONSTATUS": "received",
      "X-WNS-MSG-ID": expect.stringMatching(/^[0-9A-F]{16}$/),
      "X-WNS-DEBUG-TRACE": expect.any(String),
      "MS-CV": expect.stringMatching(/^[\w+/]{22}\.0$/),
      "Content-Length": "0",
      Date: expect.any(String),
    });
    const vector = `${"A".repeat(22)}.0`;
    expect((await send({ headers: { "MS-CV": vector } })).headers["MS-CV"]).toBe(vector);
    expect(app.received[0]).toMatchObject({
      method: "POST",
      channel,
      headers: { "x-wns-type": "wns/toast" },
      body: Buffer.from("<toast>é"),
      status: 200,
      replyHeaders: { "X-WNS-MSG-ID": reply.headers["X-WNS-MSG-ID"] },
      connectionId: app.received[1].connectionId,
    });
    await send({ agent: false });
    expect(app.received[2].connectionId).not.toBe(app.received[0].connectionId);
  });

  test.each([
    [200, { "Content-Type": "text/xml; charset=utf-8" }],
    [200, { "X-WNS-Tag": "a".repeat(16), "X-WNS-Group": "G1", "X-WNS-SuppressPopup": "true" }],
    [200, { "X-WNS-TTL": "1", "X-WNS-PRIORITY": "4", "X-WNS-Cache-Policy": "cache" }],
    [200, { "X-WNS-TTL": "0", "X-WNS-Cache-Policy": "no-cache" }],
    [400, { "X-WNS-Type": undefined }],
    [400, { "X-WNS-Type": "toast" }],
    [400, { "Content-Type": undefined }],
    [400, { "Content-Type": "application/xml" }],
    [400, { ...RAW, "Content-Type": "application/octet-stream; charset=utf-8" }],
    [400, { "Transfer-Encoding": "chunked" }],
    [400, { "X-WNS-Tag": "a".repeat(17) }],
    [400, { "X-WNS-Group": "a-b" }],
    [400, { ...RAW, "X-WNS-Tag": "a" }],
    [400, { "X-WNS-TTL": "0" }],
    [400, { "X-WNS-TTL": "1.5" }],
    [400, { "X-WNS-PRIORITY": "5" }],
    [400, { "X-WNS-Cache-Policy": "always" }],
    [400, { "X-WNS-SuppressPopup": "yes" }],
    [400, { "X-WNS-Type": "wns/tile", "X-WNS-SuppressPopup": "true" }],
    [400, { "X-WNS-RequestForStatus": "1" }],
    [400, { "MS-CV": "short.0" }],
    [400, { "MS-CV": "A".repeat(22) + ".0".repeat(54) }],
    [400, { "X-WNS-Match": "type=wns/toast;all" }],
    [401, { Authorization: undefined }],
    [401, { Authorization: "Bearer unknown" }],
  ])("get %i for %j", async (status, headers) => {
    const reply = await (await sender()).send({ headers });
    expect(reply.status).toBe(status);
    expect("X-WNS-ERROR-DESCRIPTION" in reply.headers).toBe(status !== 200);
  });

  test("may hold 0 to 5000 bytes", async () => {
    const { send } = await sender();
    const status = async (body) => (await send({ headers: RAW, body })).status;
    expect(await status("")).toBe(200);
    expect(await status("é".repeat(2500))).toBe(200);
    expect(await status(`${"é".repeat(2500)}x`)).toBe(413);
    expect(await status("x".repeat(200_000))).toBe(413);
  });

  test.each([
    [200, "type:wns/toast;all"],
    [200, "type=wns/toast;tag=a"],
    [200, "type=wns/toast;group=g"],
    [200, "type:wns/toast;group=g;tag=a"],
    [400, "type=wns/tile;all"],
    [400, "type=wns/toast;"],
    [400, undefined],
  ])("get %i for a DELETE that matches %s", async (status, match) => {
    const headers = { "X-WNS-Match": match, "X-WNS-Type": undefined, "Content-Type": undefined };
    expect((await (await sender()).send({ method: "DELETE", headers, body: "" })).status).toBe(status);
  });

  test("need the right method and the owner's token", async () => {
    const { send } = await sender();
    expect((await send({ method: "PUT" })).status).toBe(405);
    expect((await send({ to: wns.createApp().mintChannel() })).status).toBe(403);
  });

  test("get 404 when the URI was altered in any way", async () => {
    const { app, channel, send } = await sender();
    const altered = [
      decodeURIComponent(channel),
      channel.replace("%2b", "%2B"),
      channel.replace("%2f", "%252f"),
      channel.replace("%3d", ""),
      channel.replace("AwYA", "AwYB"),
      channel.replace("/?", "/w/?"),
      `${channel}&x=1`,
      `${wns.url}/?token=%`,
    ];
    for (const to of altered) await send({ to });
    expect(app.received.map((entry) => [entry.channel, entry.status])).toEqual(
      altered.map((to) => [to, 404]),
    );
  });

  test.each([
    ["connected", {}, 200, "received", "connected"],
    ["disconnected", {}, 200, "received", "disconnected"],
    ["disconnected", RAW, 200, "dropped", "disconnected"],
    ["disconnected", { ...RAW, "X-WNS-Cache-Policy": "cache" }, 200, "received", "disconnected"],
    ["tempdisconnected", { "X-WNS-Cache-Policy": "no-cache" }, 200, "dropped", "tempdisconnected"],
    ["dropping", {}, 200, "dropped", "connected"],
    ["throttled", {}, 200, "channelthrottled", "connected"],
    ["revoked", {}, 410, "revoked", undefined],
  ])("to a %s device with %j get %i %s", async (device, extra, ...expected) => {
    const { app, send } = await sender();
    const to = app.mintChannel({ device });
    const { status, headers } = await send({ to, headers: { ...extra, "X-WNS-RequestForStatus": "true" } });
    expect([status, headers["X-WNS-STATUS"], headers["X-WNS-DEVICECONNECTIONSTATUS"]]).toEqual(expected);
  });
});

describe("scripts", () => {
  test("are sent exactly, in order, to valid requests of their channel", async () => {
    const { app, send } = await sender();
    const other = app.mintChannel();
    app.script({ status: 410, statusText: "Domain Blocked" }, { channel: other, times: Infinity });
    app.script({ status: 406, headers: { "retry-After": "900" } }, { times: 2 });
    expect((await send({ headers: { "X-WNS-TTL": "x" } })).status).toBe(400);
    expect((await send()).headers).toEqual({ "retry-After": "900", "Content-Length": "0" });
    expect((await send({ to: other })).statusText).toBe("Domain Blocked");
    await send();
    await send();
    await send({ to: other });
    app.clearScripts();
    await send({ to: other });
    expect(app.received.map((entry) => entry.status)).toEqual([400, 406, 410, 406, 200, 410, 200]);
  });

  test("hold the normal reply until a promise settles", async () => {
    const { app, send } = await sender();
    let release = (_reason: Error) => {};
    app.script({ until: new Promise((_, reject) => (release = reject)), delayMs: 1 });
    const reply = send();
    await vi.waitFor(() => expect(app.received).toHaveLength(1));
    expect((await send()).status).toBe(200);
    expect(app.received[0].status).toBeUndefined();
    release(new Error("either way"));
    expect((await reply).headers["X-WNS-STATUS"]).toBe("received");
  });

  test("break connections, and stopping ends hung and delayed requests", async () => {
    const simulator = await start();
    const { app, send } = await sender(simulator);
    app.script("reset");
    await expect(send()).rejects.toMatchObject({ code: "ECONNRESET" });
    app.script("hang");
    simulator.setLatency(3_600_000);
    const held = Promise.allSettled([send(), send()]);
    await vi.waitFor(() => expect(app.received).toHaveLength(3));
    await simulator.stop();
    expect((await held).map((result) => result.status)).toEqual(["rejected", "rejected"]);
  });

  test("answer token requests", async () => {
    const app = wns.createApp();
    app.scriptToken({ status: 500, body: "<html>é" });
    expect(await askToken(app.credentials)).toMatchObject({ status: 500, text: "<html>é" });
    expect((await askToken(app.credentials)).status).toBe(200);
  });

  test("that could not take effect are refused", () => {
    const app = wns.createApp();
    expect(() => app.script({ headers: { A: "b" } })).toThrow("need a status");
    expect(() => app.script({ status: 200, headers: { A: "b\r\nC: d" } })).toThrow("one line");
    expect(() => app.script("hang", { times: 0 })).toThrow("times");
    expect(() => app.script("hang", { channel: wns.createApp().mintChannel() })).toThrow("did not mint");
  });
});

test("a restart with the same secret keeps credentials and channels", async () => {
  const first = await start({ secret: "kept" });
  const app = first.createApp({ name: "demo" });
  expect(first.createApp({ name: "demo" })).toBe(app);
  const to = app.mintChannel({ device: "throttled" });
  const port = Number(new URL(first.url).port);
  await first.stop();

  const second = await start({ secret: "kept", port });
  const again = await sender(second, { name: "demo" });
  expect(again.app.credentials).toEqual(app.credentials);
  expect((await again.send({ to, agent: false })).headers["X-WNS-STATUS"]).toBe("channelthrottled");
  expect((await (await sender()).send({ to: to.replace(first.url, wns.url) })).status).toBe(404);
});

test("the record keeps the newest requests, as a whole and by app", async () => {
  const simulator = await start({ recordLimit: 3 });
  const senders = [await sender(simulator), await sender(simulator)];
  for (const n of [0, 1, 2, 3, 4]) await senders[n % 2].send({ body: `${n}` });
  const bodies = ({ received }) => received.map((entry) => entry.body).join();
  expect([simulator, senders[0].app, senders[1].app].map(bodies)).toEqual(["2,3,4", "2,4", "3"]);
  expect(simulator.receivedCount).toBe(5);
});

test("certificates name loopback, last for years and can be trusted side by side", async () => {
  const other = await createCertificate();
  const parsed = new X509Certificate(other.cert);
  expect(parsed.checkHost("localhost")).toBe("localhost");
  expect(Date.parse(parsed.validTo) - Date.now()).toBeGreaterThan(5 * 365 * 86_400_000);
  expect((await call(wns.url, { ca: [other.cert, certificate.cert] })).status).toBe(404);
  await expect(call(wns.url, { ca: other.cert })).rejects.toThrow("self-signed");
});

describe("the control API", () => {
  const control = (method, path, input, simulator = wns) =>
    call(`${simulator.url}/simulator/${path}`, { method, body: input && JSON.stringify(input) });

  test("drives a whole test", async () => {
    const simulator = await start();
    const api = async (method, path, input) => (await control(method, path, input, simulator)).json;
    const { id, credentials } = await api("POST", "apps", { name: "shop", flow: "entra" });
    const { app, send } = await sender(simulator, { name: "shop", flow: "entra" });
    expect(credentials).toEqual(app.credentials);
    const { channels } = await api("POST", `apps/${id}/channels`, { device: "dropping", count: 2 });
    await api("POST", `apps/${id}/scripts`, {
      reply: { status: 503 },
      channel: channels[0],
      times: "always",
    });
    for (const to of [channels[0], channels[0], channels[1]]) await send({ to });
    await api("DELETE", `apps/${id}/scripts`);
    await send({ to: channels[0] });
    await api("POST", `apps/${id}/expire-tokens`);
    await send();
    const rotated = await api("POST", `apps/${id}/rotate-secret`);
    await api("POST", `apps/${id}/token-scripts`, { reply: { status: 500 } });
    expect((await askToken(rotated.credentials)).status).toBe(500);

    const { received } = await api("GET", `apps/${id}/record`);
    expect(received.map((entry) => entry.status)).toEqual([503, 503, 200, 200, 401]);
    expect(received[0]).toMatchObject({ body: "<toast/>", bodyBase64: btoa("<toast/>") });
    await api("DELETE", "record");
    expect(await api("GET", "record")).toEqual({ received: [], tokenRequests: [] });
  });

  test.each([
    ["POST", "apps", { flow: "oauth" }, 400, "flow"],
    ["POST", "apps", { name: "x".repeat(70_000) }, 413, "larger"],
    ["PUT", "latency", { latencyMs: -1 }, 400, "latencyMs"],
    ["POST", "apps/ID/channels", { count: 10_001 }, 400, "count"],
    ["POST", "apps/ID/scripts", { reply: { code: 500 } }, 400, "code"],
    ["POST", "apps/ID/scripts", {}, 400, "reply"],
    ["POST", "apps/none/channels", {}, 404, "No app"],
    ["GET", "apps", undefined, 404, "No route"],
  ])("names the mistake in %s %s (%#)", async (method, path, input, status, cause) => {
    const reply = await control(method, path.replace("ID", wns.createApp().id), input);
    expect(reply).toMatchObject({ status, json: { error: expect.stringContaining(cause) } });
  });

  test("refuses broken JSON and web pages", async () => {
    const url = `${wns.url}/simulator/apps`;
    expect((await call(url, { body: "{" })).json.error).toContain("not valid JSON");
    expect((await call(url, { headers: { Origin: "http://localhost" } })).status).toBe(403);
  });
});
