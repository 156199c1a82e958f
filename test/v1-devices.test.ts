import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { connect } from "node:http2";
import { Code, DAY_MS } from "@belfry/contracts";
import { Role } from "@belfry/contracts/auth/v1/access";
import { TagService } from "@belfry/contracts/registry/v1/tag";
import { Connection, MAX_REQUEST_BYTES } from "@belfry/runtime";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { createApp, windowsPayload } from "./support/app.ts";
import { runExamples } from "./support/examples.ts";
import { usePlatform } from "./support/platform.ts";

const platform = usePlatform();
let app;
beforeAll(async () => {
  app = await createApp(platform);
});

/** The `response` of a call that must succeed. */
async function ok(method, fields = {}, on = app) {
  const reply = await on.v1(method, fields);
  expect(reply).toMatchObject({ status_code: 200, status_message: "OK" });
  return reply.response;
}

const refused = (cause) => ({
  status_code: 210,
  status_message: expect.stringContaining(cause),
  response: null,
});

async function keyFor(role, { code } = app) {
  return (await platform.api.keys.createKey({ name: "k", role, reach: { applications: [code] } })).token;
}

test("api.md leads from a key to a delivery", async () => {
  const { code, wns, bodies } = await createApp(platform);
  const output = await runExamples(platform, "api.md", { APP: code, CHANNEL_URI: wns.mintChannel() });
  expect(new Set(output.match(/"status_code":\d+/g))).toEqual(new Set(['"status_code":200']));
  expect(output).toContain('"Visits":1');
  expect(output).toMatch(/"hwid":"pc-1".*"outcome":"accepted"/);
  expect(output).toContain('"text":"It is at your door"');
  await expect.poll(() => bodies().join()).toContain("Frühlingsangebot");
});

describe("the transport", () => {
  const origin = "https://shop.example";
  const allowed = { "access-control-allow-origin": origin, "access-control-allow-credentials": "true" };

  test("answers a browser's preflight", async () => {
    const response = await fetch(`${platform.url}/json/1.3/setTags`, {
      method: "OPTIONS",
      headers: {
        origin,
        "access-control-request-method": "POST",
        "access-control-request-headers": "authorization,content-type",
      },
    });
    expect(response.status).toBe(204);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      ...allowed,
      "access-control-allow-methods": "POST",
      "access-control-allow-headers": "authorization,content-type",
    });
  });

  test.each([
    ["getInApps", '{"request": {}}', 200, 200],
    ["/getInApps/", '{"request": {}}', 200, 200],
    ["checkDevice", '{"request": {}}', 200, 210],
    ["checkDevice", '{"request": []}', 400, 400],
    ["checkDevice", "", 400, 400],
    ["makeCoffee", '{"request": {}}', 404, 404],
  ])("lets a page read the reply to %s with %j", async (method, body, status, code) => {
    const response = await fetch(`${platform.url}/json/1.3/${method}`, {
      method: "POST",
      headers: { origin },
      body,
    });
    expect(response.status).toBe(status);
    expect(Object.fromEntries(response.headers)).toMatchObject({ ...allowed, vary: "Origin" });
    const reply = await response.json();
    expect(Object.keys(reply)).toEqual(["status_code", "status_message", "response"]);
    expect(reply.status_code).toBe(code);
  });

  test.each([
    ["/json/1.3/setTags", 413, { status_code: 413 }],
    ["/messaging/v2/notify", 413, { code: Code.InvalidArgument }],
    ["/belfry.registry.v1.TagService/ListTags", 429, { code: "resource_exhausted" }],
  ])("refuses too large a body for %s without waiting for it", async (path, status, envelope) => {
    const headers = {
      authorization: `Token ${platform.token}`,
      "content-type": "application/json",
      "content-length": MAX_REQUEST_BYTES + 1,
    };
    const request = httpRequest(platform.url + path, { method: "POST", headers });
    onTestFinished(() => void request.destroy());
    request.write("{");
    const [response] = await once(request, "response");
    expect(response.statusCode).toBe(status);
    expect(JSON.parse((await response.toArray()).join(""))).toMatchObject(envelope);
  });

  test("has the same limit over gRPC", async () => {
    const connection = new Connection(platform.grpc);
    onTestFinished(() => connection.close());
    const tags = connection.client(TagService, { authorization: `Bearer ${platform.token}` });
    await expect(tags.createTag({ name: "x".repeat(MAX_REQUEST_BYTES) })).rejects.toMatchObject({
      code: Code.ResourceExhausted,
    });
  });
});

describe("a device", () => {
  test("can be opened, given a user, a badge and a place before it registers", async () => {
    const hwid = "early";
    expect(await ok("checkDevice", { hwid })).toEqual({ exist: false, push_token_exist: false });
    expect(await ok("getTags", { hwid })).toEqual({ result: {} });
    await ok("applicationOpen", {
      hwid,
      app_version: "2.1",
      os_version: 11,
      device_model: "Slate",
      language: "fr",
    });
    await ok("registerUser", { hwid, userId: "eve", ts_offset: "-7200", device_type: 8 });
    await ok("setBadge", { hwid, badges: "3" });
    expect(await ok("getNearestZone", { hwid, lat: "52.52", lng: 13.4 })).toEqual({ geozones: [] });
    expect(await ok("checkDevice", { hwid })).toEqual({ exist: true, push_token_exist: false });

    await app.register({ hwid, userId: hwid, idfa: "AB-12" });
    expect(await ok("checkDevice", { hwid })).toEqual({ exist: true, push_token_exist: true });
    expect(await app.installation(hwid)).toMatchObject({
      userId: "eve",
      timeZone: "-02:00",
      badge: "3",
      identifiers: [{ kind: "idfa", value: "ab-12" }],
      tags: { Language: "fr", "Application Version": "2.1", "OS Version": "11", "Device Model": "Slate" },
    });
    expect(await app.count("Near(52.52, 13.4, 100)")).toBe(1);
  });

  test("keeps its address when another method names another platform", async () => {
    const { hwid } = await app.register({ userId: "ann" });
    await ok("registerUser", { hwid, userId: "", device_type: 1 });
    expect(await app.installation(hwid)).toMatchObject({ platform: "windows", address: {}, userId: hwid });
  });

  test("stays when it unregisters, and goes when it is deleted", async () => {
    const { hwid } = await app.register({ tags: { Kept: true } });
    expect(await ok("unregisterDevice", { hwid })).toBeNull();
    expect(await ok("checkDevice", { hwid })).toEqual({ exist: true, push_token_exist: false });
    expect((await ok("getTags", { hwid })).result.Kept).toBe(true);
    expect(await ok("deleteDevice", { hwid })).toBeNull();
    expect((await ok("checkDevice", { hwid })).exist).toBe(false);
  });

  test("reads its tags back, with dates as Unix seconds and exact prices", async () => {
    const tags = { Count: 3, Word: "Hi", Words: ["A"], Cost: 19.95, Wealth: 0.5, Since: "2024-10-02 22:11" };
    await ok("setTags", { hwid: "reader", tags });
    await ok("setTags", { hwid: "reader", tags: { Wealth: "1.000000000000000001" } });
    expect((await ok("getTags", { hwid: "reader", userId: "somebody else" })).result).toEqual({
      ...tags,
      Wealth: "1.000000000000000001",
      Since: 1_727_907_060,
      "First Install": expect.any(Number),
    });
  });

  test("can be named by its user", async () => {
    await ok("addTag", { tag: { name: "Tier", type: 2, user_specific: 1 } });
    await ok("setTags", { userId: "uma", tags: { Tier: "gold" } });
    expect(await ok("getTags", { userId: "uma" })).toEqual({ result: { Tier: "gold" } });

    const phone = await app.register({ userId: "uma", tags: { Screen: "small" } });
    await app.register({ userId: "uma", tags: { Screen: "wide", Docked: true } });
    platform.clock.advance(1);
    await ok("applicationOpen", { hwid: phone.hwid });
    await ok("setTags", { userId: "uma", hwid: null, tags: { Club: "chess" } });
    await ok("postEvent", { userId: "uma", event: "Checkmate", attributes: {} });
    expect(await app.count('T("Club", eq, "chess") * Event("Checkmate")')).toBe(2);
    expect((await ok("getTags", { userId: "uma" })).result).toMatchObject({
      Tier: "gold",
      Screen: "small",
      Docked: true,
    });
  });

  test("is told what Belfry does not store", async () => {
    const event = { hwid: "busy", event: "Login", timestampUTC: 1_700_000_000, attributes: { by: "pin" } };
    expect(await ok("postEvent", event)).toEqual({ warnings: ["Belfry does not store attributes"] });
    expect(await ok("applicationEvent", { hwid: "busy", goal: "Won", count: 2 })).toEqual({
      warnings: ["Belfry does not store count"],
    });
    expect((await app.installation("busy")).events).toMatchObject([
      { name: "login", firstTime: "2023-11-14T22:13:20Z" },
      { name: "won" },
    ]);
    expect(await ok("getInApps")).toEqual({ inApps: [] });
    expect(await ok("getPopupForms")).toEqual({ popup_forms: [] });
  });

  test("with a device key, or none, reads nothing outside its application", async () => {
    const open = await createApp(platform, { open: true });
    const { hwid } = await app.register({ userId: "private", tags: { Secret: 1 } });
    const auth = await keyFor(Role.DEVICE, open);
    const keyless = async (method, { code }) =>
      (await platform.post(`/json/1.3/${method}`, { request: { application: code, hwid } }, {})).body;
    for (const method of ["getTags", "checkDevice"]) {
      expect(await app.v1(method, { auth, hwid })).toEqual(refused("does not reach"));
      expect(await keyless(method, app)).toEqual(refused("a device key is required"));
    }
    expect((await keyless("getTags", open)).response).toEqual({ result: {} });
    expect((await keyless("checkDevice", open)).response.exist).toBe(false);
    expect(await ok("getTags", { auth, userId: "private" }, open)).toEqual({ result: {} });
    for (const method of ["listTags", "listFilters"]) {
      expect(await open.v1(method, { auth })).toEqual(refused("the role device may not"));
    }
  });
});

describe("tags and filters", () => {
  const filtersNamed = async (wanted) =>
    (await ok("listFilters")).filters.filter(({ name }) => name === wanted);

  test("a tag is added, listed and deleted", async () => {
    const tag = { name: "Shelf", type: "3", application_specific: true };
    const listed = { name: "Shelf", type: 3, isApplicationSpecific: true, isUserSpecific: false };
    expect(await ok("addTag", { tag, auth: await keyFor(Role.SENDER) })).toEqual({ result: true });
    expect((await ok("listTags")).tags).toContainEqual(listed);
    expect(await app.v1("addTag", { tag: { ...tag, type: 1 } })).toEqual(refused("exists, with type list"));
    expect(await ok("deleteTag", { tag })).toEqual({ result: true });
    expect((await ok("listTags")).tags).not.toContainEqual(listed);
  });

  test("a filter is made of conditions, listed and deleted", async () => {
    await app.register({ tags: { Height: 180 } });
    const conditions = [
      ["Height", "GTE", 170],
      ["Height", "EQ", "1"],
    ];
    const { code } = await ok("createFilter", { name: "Tall", conditions, operator: "OR" });
    const [filter] = await filtersNamed("Tall");
    expect(filter).toMatchObject({ code, application: app.code, expiration_date: null });
    expect(await app.count(filter.filter_expression)).toBe(1);
    expect(await app.v1("createFilter", { name: "tall", conditions })).toEqual(refused("exists already"));
    expect(await ok("deleteFilter", { name: "Tall", application: null })).toBeNull();
    expect(await filtersNamed("Tall")).toEqual([]);
  });

  test("a filter takes a notification's conditions_operator, and says what had no effect", async () => {
    const app = await createApp(platform);
    for (const Size of ["S", "M", "L"]) await app.register({ tags: { Size } });
    const conditions = ["S", "M"].map((size) => ["Size", "EQ", size]);
    const filter = { name: "Not large", conditions, conditions_operator: "OR", description: "S and M" };
    expect((await app.v1("createFilter", filter)).response.warnings).toEqual([
      "description: it has no effect here",
    ]);
    expect(await app.count('Segment("Not large")')).toBe(2);
  });

  test("an expired filter is unlisted and its name is free, but its preset still works", async () => {
    const [chosen] = [
      await app.register({ tags: { Season: 1 } }),
      await app.register({ tags: { Season: 2 } }),
    ];
    const day = new Date(platform.clock.now() + DAY_MS).toISOString().slice(0, 10);
    await ok("createFilter", { name: "Sale", filter_expression: 'T("Season", eq, 1)', expiration_date: day });
    const { body } = await platform.post(
      "/belfry.messaging.v1.PresetService/CreatePreset",
      { preset: { application: app.code, name: "Sale", segment: "Sale", payload: windowsPayload() } },
      { authorization: `Token ${platform.token}`, "content-type": "application/json" },
    );
    platform.clock.advance(DAY_MS - 60_000);
    expect(await filtersNamed("Sale")).toMatchObject([{ expiration_date: day }]);

    platform.clock.advance(2 * DAY_MS);
    expect(await filtersNamed("Sale")).toEqual([]);
    await expect(app.count('Segment("Sale")')).rejects.toThrow("unknown segment");
    await ok("createFilter", { name: "Sale", filter_expression: 'T("Season", eq, 2)' });
    expect(await app.deliver({ payload: { preset: body.preset.code } })).toMatchObject([
      { hwid: chosen.hwid },
    ]);
  });
});

test.each([
  ["setBadge", {}, "badge is required"],
  ["setBadge", { badge: -1 }, "badge must be a whole number"],
  ["setBadge", { badge: true }, "badge must be a number"],
  ["getNearestZone", { lat: "north", lng: 1 }, "lat must be a number"],
  ["getNearestZone", { lat: 91, lng: 1 }, "from -90 to 90"],
  ["postEvent", {}, "name is required"],
  ["postEvent", { event: "e", timestampUTC: "noon" }, "timestampUTC must be Unix seconds"],
  ["getTags", { hwid: null }, "hwid is required"],
  ["setTags", { hwid: null, userId: "nobody", tags: { Kept: true } }, 'user "nobody" does not exist'],
  ["setPurchase", { price: 1 }, "Belfry stores no purchases"],
  ["multiRegisterDevice", {}, "use registerDevice"],
  ["addTag", {}, "tag is required"],
  ["addTag", { tag: { name: "t", type: 9 } }, 'type: "9" is not one of'],
  ["addTag", { tag: { name: "t", type: 1, user_specific: "maybe" } }, "must be true, false, 1 or 0"],
  ["createFilter", { name: "f", conditions: [] }, "filter_expression is required"],
  ["createFilter", { name: "f", conditions: ["Height"] }, "ListValue"],
  ["createFilter", { name: "f", conditions: [[]], filter_expression: "x" }, "not both"],
  ["createFilter", { name: "f", filter_expression: "x", expiration_date: "2099-02-30" }, "must be a date"],
  ["createFilter", { name: "f", filter_expression: "x", expiration_date: "2001-01-01" }, "in the past"],
  [
    "createFilter",
    { name: "f", conditions: [["Height", "EQ", 1]], operater: "OR" },
    'did you mean "operator"?',
  ],
  ["createFilter", { name: "f", filter_expression: "x", platforms: [8] }, "could change who or when"],
  ["deleteFilter", { name: "never" }, "unknown segment"],
])("%s refuses %j", async (method, fields, cause) => {
  const hwid = method === "createFilter" ? undefined : "refused";
  expect(await app.v1(method, { hwid, ...fields })).toEqual(refused(cause));
});

describe("the request rate", () => {
  /** Ten and twenty at once. */
  beforeAll(async () => {
    await platform.stopService("gateway");
    await platform.startService("gateway", {
      BELFRY_REQUESTS_PER_SECOND: "1",
      BELFRY_DEVICE_REQUESTS_PER_SECOND: "2",
    });
    // Connections to the gateway that was stopped may still be in the clients' pools.
    await vi.waitFor(() => Promise.all([platform.api.tags.listTags({}), app.v1("getInApps", {})]), 5000);
  });

  /** Holds the clock still, and moves it on far enough to start afresh. */
  function stopClock() {
    const { now } = platform.clock;
    let time = now() + 10_000;
    platform.clock.now = () => time;
    onTestFinished(() => {
      platform.clock.now = now;
      platform.clock.advance(20_000);
    });
    return (ms) => {
      time += ms;
    };
  }

  const post = (path, body, authorization?) =>
    fetch(platform.url + path, {
      method: "POST",
      headers: { "content-type": "application/json", ...(authorization && { authorization }) },
      body: JSON.stringify(body),
    });

  async function admitted(tries, method, request, authorization?) {
    const call = async () => (await post(`/json/1.3/${method}`, { request }, authorization)).json();
    const replies = await Promise.all(Array.from({ length: tries }, call));
    return replies.filter(({ status_code }) => status_code === 200).length;
  }

  test("is one for a key however it comes, and each API refuses in its own way", async () => {
    const advance = stopClock();
    const other = await keyFor(Role.ANALYST);
    const key = `bearer  ${platform.token}`;
    expect(await admitted(12, "listTags", { auth: platform.token })).toBe(9);

    for (const [path, body, envelope] of [
      ["/json/1.3/listTags", { request: {} }, { status_code: 429, response: null }],
      ["/messaging/v2/notify", app.request(), { code: Code.ResourceExhausted, details: [] }],
      ["/belfry.registry.v1.TagService/ListTags", {}, { code: "resource_exhausted" }],
    ]) {
      const response = await post(path, body, key);
      expect([response.status, response.headers.get("retry-after")]).toEqual([429, "1"]);
      expect(await response.json()).toMatchObject(envelope);
    }
    const session = connect(`http://${platform.grpc}`);
    onTestFinished(() => session.destroy());
    const headers = { ":method": "POST", "content-type": "application/grpc", authorization: key };
    const emptyMessage = Buffer.alloc(5);
    const stream = session.request({ ...headers, ":path": "/belfry.registry.v1.TagService/ListTags" });
    const [status] = await once(stream.end(emptyMessage), "response");
    expect(status).toMatchObject({ "grpc-status": "8", "retry-after": "1" });

    expect(await admitted(1, "listTags", { auth: other })).toBe(1);
    advance(2000);
    expect(await admitted(3, "listTags", {}, key)).toBe(2);
  });

  test("of device calls is apart, and without a key it is the application's", async () => {
    stopClock();
    const [first, second] = [
      await createApp(platform, { open: true }),
      await createApp(platform, { open: true }),
    ];
    const check = (tries, application, auth?) =>
      admitted(tries, "checkDevice", { application, hwid: "h", auth });
    expect(await check(22, first.code)).toBe(20);
    expect(await check(1, first.code.toLowerCase())).toBe(0);
    expect(await check(1, second.code)).toBe(1);
    expect(await check(22, first.code, platform.token)).toBe(20);
    expect(await admitted(1, "listTags", { auth: platform.token })).toBe(1);
  });
});
