import https from "node:https";
import { promisify } from "node:util";
import { DAY_MS, plainJson } from "@belfry/contracts";
import { Role } from "@belfry/contracts/auth/v1/access";
import { PayloadSchema } from "@belfry/contracts/messaging/v1/payload";
import Pushwoosh from "pushwoosh-client";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { type App, createApp, finished, progress, windowsPayload } from "./support/app.ts";
import { runExamples } from "./support/examples.ts";
import { usePlatform } from "./support/platform.ts";
import { connectNats } from "./support/servers.ts";

const platform = usePlatform();

const base64 = (text: string) => Buffer.from(text).toString("base64");
const v2 = (method: string, body: object) => platform.post(`/messaging/v2/${method}`, body);
const messagesOf = async ({ code }: App) =>
  (await platform.api.messaging.listMessages({ application: code })).messages;
const payloadOf = async (code: string) =>
  plainJson(PayloadSchema, (await platform.api.messaging.getMessage({ code, includePayload: true })).payload);

/** The `response` of a v1 call that must succeed. */
async function call(app: App, method: string, fields: object) {
  const { status_code, status_message, response } = await app.v1(method, fields);
  expect(status_code, status_message).toBe(200);
  return response;
}

const createMessage = (app: App, notification: object, request = {}) =>
  call(app, "createMessage", { notifications: [{ content: "Hello", ...notification }], ...request });

/** What WNS gets for a message, without what differs from one message to the next by design. */
async function providerRequests(app: App, send: () => Promise<string>) {
  const before = app.wns.received.length;
  const code = await send();
  await finished(platform, code);
  const requests = app.wns.received.slice(before).map(({ channel, headers, body }) => {
    const { "ms-cv": _, "x-wns-tag": tag, ...rest } = headers;
    const ownTag = /^[\da-f]{16}$/.test(String(tag)) ? undefined : tag;
    return {
      channel,
      headers: { ...rest, "x-wns-tag": ownTag },
      body: String(body).replaceAll(code, "CODE"),
    };
  });
  return { code, requests: requests.sort((a, b) => a.channel.localeCompare(b.channel)) };
}

/** What a message was accepted as. */
async function termsOf(code: string) {
  const { lane, platforms, campaign, frequencyCapping, sendRate, targeted } = await progress(platform, code);
  const { content } = await payloadOf(code);
  const inboxes = Object.values(content?.localizedContent ?? {}).map(({ windows }) => windows.inbox);
  const perSecond = sendRate && sendRate.value / Number.parseFloat(sendRate.bucket ?? "1s");
  return { lane, platforms, campaign, frequencyCapping, perSecond, targeted, inbox: inboxes[0] };
}

describe("a v1 request and its v2 form give the same provider requests", () => {
  let app: App;
  let devices;
  let preset: string;
  beforeAll(async () => {
    app = await createApp(platform);
    devices = [
      await app.register({
        hwid: "ana",
        userId: "u-ana",
        language: "pt",
        tags: { Country: "BR", Name: "Ana" },
      }),
      await app.register({ hwid: "rui", userId: "u-rui", language: "pt", tags: { Country: "PT" } }),
      await app.register({ hwid: "eva", userId: "u-eva", language: "de", tags: { Country: "BR" } }),
    ];
    await call(app, "createFilter", { name: "brazil", filter_expression: 'T("Country", eq, "BR")' });
    const created = { name: "Stored", applicationCode: app.code, content: { message: "Stored text" } };
    preset = (await call(app, "createPreset", { ...created, application: undefined })).preset_code;
  });

  const hello = windowsPayload({ body: "Hello" });
  const list = (...names: string[]) => ({ list: names });
  const tag = (name: string, value: string) => `Tag("${app.code}", "${name}", EQ, "${value}")`;
  const conditions = [
    ["Country", "EQ", "BR"],
    ["Language", "EQ", "pt"],
  ];
  const link = "https://shop.example/a?b=1&c=2";
  const tile = '<tile><visual><binding template="TileMedium"><text>7</text></binding></visual></tile>';
  const everyone = ["ana", "eva", "rui"];

  /** Each gives the v1 notification, the v2 fields, and what must be seen of either. */
  const MAPPINGS: Record<string, () => [object, object, object?]> = {
    "content as a text, and send_date now": () => [
      { send_date: "now" },
      { schedule: { at: new Date(platform.clock.now()).toISOString() } },
      { body: '<binding template="ToastGeneric"><text>Hello</text>', terms: { lane: "marketing" } },
    ],
    "content and title by language": () => [
      { content: { pt: "Olá", en: "Hello" }, title: { en: "News", de: "Neues" } },
      {
        payload: {
          content: {
            localized_content: {
              pt: { windows: { title: "News", body: "Olá" } },
              en: { windows: { title: "News", body: "Hello" } },
              de: { windows: { title: "Neues", body: "Hello" } },
            },
          },
        },
      },
      { body: "<text>News</text><text>Olá</text>" },
    ],
    "send_date in the past": () => [
      { send_date: "2020-05-01 12:00" },
      { schedule: { at: "2020-05-01T12:00:00Z" } },
    ],
    filter: () => [{ filter: "brazil" }, { expression: null, code: "brazil" }, { to: ["ana", "eva"] }],
    conditions: () => [
      { conditions, conditions_operator: "AND" },
      { expression: `${tag("Country", "br")} * ${tag("Language", "pt")}` },
      { to: ["ana"] },
    ],
    conditions_operator: () => [
      {
        conditions: [
          ["Country", "EQ", "PT"],
          ["Language", "EQ", "de"],
        ],
        conditions_operator: "OR",
      },
      { expression: `${tag("Country", "pt")} + ${tag("Language", "de")}` },
      { to: ["eva", "rui"] },
    ],
    "devices as hwids": () => [
      { devices: ["rui"] },
      { hwids: list("rui") },
      { to: ["rui"], terms: { lane: "transactional" } },
    ],
    "devices as push tokens": () => [
      { devices: [devices[2].channel] },
      { push_tokens: list(devices[2].channel) },
      { to: ["eva"] },
    ],
    users: () => [{ users: ["u-ana", "u-rui"] }, { users: list("u-ana", "u-rui") }, { to: ["ana", "rui"] }],
    platforms: () => [
      { platforms: [1, 3, 8] },
      { platforms: ["IOS", "ANDROID", "WINDOWS"] },
      { warning: "ios" },
    ],
    preset: () => [{ content: null, preset }, { payload: { preset } }, { body: "Stored text" }],
    data: () => [
      { data: { order: 17 } },
      { payload: { ...hello, custom_data: { order: 17 } } },
      { body: "order" },
    ],
    "data as JSON text, without content": () => [
      { content: null, data: '{"sync": true}' },
      { payload: { silent: true, custom_data: { sync: true } } },
      { body: '"sync":true', headers: { "x-wns-type": "wns/raw" } },
    ],
    rich_media: () => [
      { rich_media: "AAAAA-BBBBB" },
      { payload: { ...hello, open_action: { rich_media: { code: "AAAAA-BBBBB" } } } },
      { warning: "hosts no rich media" },
    ],
    "link, not minimized": () => [
      { link, minimize_link: 0 },
      { payload: { ...hello, open_action: { link: { url: link, shortener: "NONE" } } } },
      { body: "shop.example" },
    ],
    "link, minimized": () => [
      { link, minimize_link: 2 },
      { payload: { ...hello, open_action: { link: { url: link, shortener: "BITLY" } } } },
      { body: "shop.example", warning: "shortens no links" },
    ],
    "inbox_image and inbox_date": () => {
      const soon = new Date(platform.clock.now() + 9 * DAY_MS).toISOString().slice(0, 10);
      const inbox = { imageUrl: "https://shop.example/i.png", expirationDate: `${soon}T00:00:00Z` };
      return [
        { inbox_image: inbox.imageUrl, inbox_date: soon },
        { payload: windowsPayload({ body: "Hello", inbox }) },
        { terms: { inbox } },
      ];
    },
    ...Object.fromEntries(
      ["dynamic_content", "dynamic_content_placeholders"].map((name) => [
        name,
        () => [
          { content: "{Name|UPPERCASE|you}: {Prize|}", [name]: { Prize: 50 } },
          {
            payload: windowsPayload({ body: "{Name|UPPERCASE|you}: {Prize|}" }),
            dynamic_content_placeholders: { Prize: "50" },
          },
          { body: "ANA: 50" },
        ],
      ]),
    ),
    "campaign, send_rate and message_type": () => [
      { campaign: "spring", send_rate: "500", message_type: "transactional" },
      {
        campaign: "spring",
        send_rate: { value: 500, bucket: "1s" },
        message_type: "MESSAGE_TYPE_TRANSACTIONAL",
      },
      { terms: { campaign: "spring", perSecond: 500, lane: "transactional" } },
    ],
    "capping_days and capping_count": () => [
      { capping_days: 7, capping_count: 3 },
      { frequency_capping: { days: 7, count: 3 } },
      { terms: { frequencyCapping: { days: 7, count: 3 } } },
    ],
    "platform blocks": () => [
      { windows: { title: "Hi", toast: { audio: { src: "Mail" } } }, ios: { title: "Hi" } },
      {
        payload: {
          content: {
            localized_content: {
              en: {
                windows: { title: "Hi", body: "Hello", toast: { audio: { src: "Mail" } } },
                ios: { title: "Hi", body: "Hello" },
              },
            },
          },
        },
      },
      { body: "Notification.Mail", warning: "ios" },
    ],
    "the wns_ fields": () => [
      { wns_content: base64(tile), wns_type: "Tile", wns_tag: "score", wns_ttl: "600", wns_cache: 0 },
      { payload: windowsPayload({ xml: tile, tag: "score", ttl: 600, cache_policy: "NO_CACHE" }) },
      { body: tile, headers: { "x-wns-tag": "score", "x-wns-ttl": "600", "x-wns-cache-policy": "no-cache" } },
    ],
    "raw wns_content, by language and without padding": () => [
      { wns_content: { pt: base64("olá!").replaceAll("=", "") }, wns_type: "raw" },
      { payload: windowsPayload({ raw: { text: "olá!" } }) },
      { body: "olá!" },
    ],
  };

  test.each(Object.keys(MAPPINGS))("%s", async (name) => {
    const [notification, fields, seen = {}] = MAPPINGS[name]();
    const { to = everyone, body = "Hello", headers = {}, terms = {}, warning } = seen;
    const warnings = warning && [expect.stringContaining(warning)];
    const old = await providerRequests(app, async () => {
      const response = await createMessage(app, notification);
      expect(response).toEqual({ Messages: [expect.any(String)], warnings });
      return response.Messages[0];
    });
    const current = await providerRequests(app, async () => {
      const own = { application: app.code, payload: hello, ...fields };
      const isListed = own.hwids || own.users || own.push_tokens;
      const { body } = await v2("notify", isListed ? { transactional: own } : app.request(own));
      expect(body).toEqual({
        result: { message_code: expect.any(String), unknown_identifiers: [], warnings },
      });
      return body.result.message_code;
    });

    expect(old.requests).toEqual(current.requests);
    expect(await termsOf(old.code)).toEqual(await termsOf(current.code));
    expect(await termsOf(old.code)).toMatchObject(terms);
    const hwidOf = ({ channel }) => devices.find((device) => device.channel === channel).hwid;
    expect(old.requests.map(hwidOf).sort()).toEqual(to);
    expect(old.requests.find((request) => hwidOf(request) === to[0])).toMatchObject({
      body: expect.stringContaining(body),
      headers,
    });
  });

  test("createTargetedMessage, whose filter compileFilter counts", async () => {
    const expression = `A("${app.code}") * T("Country", EQ, "BR")`;
    const request = { application: undefined, devices_filter: expression };
    expect(await call(app, "compileFilter", request)).toEqual({ devices_count: 2 });
    const old = await providerRequests(
      app,
      async () => (await call(app, "createTargetedMessage", { ...request, content: "Hello" })).messageCode,
    );
    const current = await providerRequests(app, () => app.notify({ expression, payload: hello }));
    expect(old.requests).toHaveLength(2);
    expect(old.requests).toEqual(current.requests);
  });

  test("send_date, timezone and ignore_user_timezone", async () => {
    const app = await createApp(platform);
    await app.register({ timezone: "Asia/Tokyo" });
    const day = new Date(platform.clock.now() + 3 * DAY_MS).toISOString().slice(0, 10);
    const pairs = [
      [{ ignore_user_timezone: false }, { at: `${day}T12:00:00Z`, follow_user_timezone: true }],
      [{ timezone: "Asia/Kathmandu", ignore_user_timezone: 1 }, { at: `${day}T06:15:00Z` }],
      [{}, { at: `${day}T12:00:00Z` }],
    ];
    const codes = [];
    for (const [notification, schedule] of pairs) {
      const [old] = (await createMessage(app, { send_date: `${day} 12:00`, ...notification })).Messages;
      codes.push([old, await app.notify({ schedule, payload: hello })]);
    }
    for (const [index, time] of ["03:00", "06:15", "12:00"].entries()) {
      expect(app.wns.received).toHaveLength(2 * index);
      platform.clock.advance(Date.parse(`${day}T${time}:00Z`) - platform.clock.now());
      const [old, current] = await Promise.all(codes[index].map((code) => finished(platform, code)));
      expect(old).toMatchObject({ accepted: 1, schedule: current.schedule });
    }
    expect(new Set(app.bodies()).size).toBe(1);
  });
});

describe("createMessage", () => {
  describe("refuses, and stores nothing", () => {
    let app: App;
    beforeAll(async () => {
      app = await createApp(platform);
    });
    const deep = JSON.parse(`${'{"a":'.repeat(31)}1${"}".repeat(31)}`);

    test.each([
      [{ devices: [] }, "devices is empty"],
      [{ devices: [], users: ["ada"] }, "devices is empty"],
      [{ devices: "pc-1" }, "devices must be a list"],
      [{ devices: [null] }, "devices[0] must be text"],
      [{ users: [] }, "users is empty"],
      [{ filter: "" }, "filter is empty"],
      [{ conditions: [] }, "conditions is empty"],
      [{ platforms: [] }, "platforms is empty"],
      [{ geozone: { lat: 1, lng: 2 } }, "range is required"],
      [{ filter: "nobody saved this" }, "nobody saved this"],
      [{ conditions: [["No such tag", "EQ", 1]] }, "unknown tag"],
      [{ device: [] }, 'did you mean "devices"?'],
      [{ sendDate: "2030-01-01 10:00" }, 'did you mean "send_date"?'],
      [{ transaction_id: "1" }, 'did you mean "transactionId"?'],
      [{ userId: "ada" }, '"userId"'],
      [{ hwids: ["pc-1"] }, "could change who or when"],
      [{ platforms: [14] }, "no platform 14"],
      [{ platforms: [2] }, "does not deliver to blackberry"],
      [{ send_date: "2030-02-30 10:00" }, "send_date must be a date"],
      [{ send_date: "2030-02-03 10:00", timezone: "Mars/Olympus" }, "not a time zone"],
      [{ capping_count: 2 }, "needs days"],
      [{ content: null }, "nothing to send"],
      [{ content: ["Hello"] }, "content must be text"],
      [{ data: "plain words" }, "data must be an object"],
      [{ data: deep }, "nests more than 30"],
      [{ wns_content: "<toast/>" }, "must be base64"],
      [{ wns_content: base64("words") }, "XML in UTF-8"],
      [{ wns_content: base64('<badge value="1"/>'), wns_type: "Toast" }, "the content is a badge"],
    ])("%j", async (notification, cause) => {
      const notifications = [{ content: "Fine" }, { content: "Hello", ...notification }];
      expect(await app.v1("createMessage", { notifications })).toEqual({
        status_code: 210,
        status_message: expect.stringContaining(cause),
        response: null,
      });
      expect(await messagesOf(app)).toEqual([]);
    });

    test.each([
      ["createMessage", { notifications: undefined }, "notifications is required"],
      ["createMessage", { application: undefined }, "application or applications_group is required"],
      ["createMessage", { devices: ["pc-1"] }, "could change who or when"],
      ["createMessage", { auth: "wrong" }, "unknown or revoked"],
      ["createMessage", { notifications: Array(1001).fill({}) }, "the limit is 1000"],
      ["createTargetedMessage", { notifications: undefined, content: "Hello" }, "devices_filter is required"],
      ["compileFilter", { devices_filter: "A(" }, "line 1"],
    ])("%s %#", async (method, fields, cause) => {
      const { status_code, status_message } = await app.v1(method, {
        notifications: [{ content: "x" }],
        ...fields,
      });
      expect([status_code, status_message]).toEqual([210, expect.stringContaining(cause)]);
      expect(await messagesOf(app)).toEqual([]);
    });
  });

  test("gives a code for each entry, lists unknown devices, and says what had no effect", async () => {
    const app = await createApp(platform);
    const [first, second] = await app.registerMany(2);
    expect(await call(app, "createMessage", { notifications: [] })).toEqual({ Messages: [] });
    const response = await call(app, "createMessage", {
      notifications: [
        {
          content: "One",
          devices: [first.hwid, first.channel, "gone"],
          users: ["ada"],
          filter: "",
          link: null,
        },
        {
          wns_content: base64('<?xml version="1.0" encoding="UTF-8"?><badge value="away"/>'),
          wns_tag: "status",
          devices: [second.hwid],
          platforms: ["8", 14],
          ios_sound: "a.caf",
          android_led: "#ff0000",
          page_id: 3,
          campain: "x",
          data: [],
        },
      ],
    });
    expect(response).toEqual({
      Messages: Array(2).fill(expect.stringMatching(/^[\dA-F]{4}-[\dA-F]{8}-[\dA-F]{8}$/)),
      UnknownDevices: { [response.Messages[0]]: ["gone"] },
      warnings: [
        "notifications[0]: users: it has no effect beside devices",
        "notifications[1]: platforms: Belfry knows no platform 14",
        "notifications[1]: wns_tag: only toasts and tiles have a tag",
        "notifications[1]: Belfry does not deliver to the platforms of these fields: ios_*, android_*",
        "notifications[1]: page_id: it has no effect here",
        'notifications[1]: campain: it has no effect here; did you mean "campaign"?',
      ],
    });
    for (const code of response.Messages)
      expect(await finished(platform, code)).toMatchObject({ accepted: 1 });
  });

  test("sends to those who pass every selector", async () => {
    const app = await createApp(platform);
    const devices = [];
    for (const [Plan, lat] of [
      ["pro", 48.2],
      ["free", 48.2],
      ["pro", 10],
      ["pro", 48.2],
    ]) {
      devices.push(await app.register({ tags: { Plan } }));
      await call(app, "getNearestZone", { hwid: devices.at(-1).hwid, lat, lng: 16.37 });
    }
    const { Messages } = await createMessage(app, {
      devices: devices.slice(0, 3).map(({ hwid }) => hwid),
      conditions: [["Plan", "EQ", "pro"]],
      geozone: { lat: "48.2", lng: 16.371, range: 500 },
    });
    await finished(platform, Messages[0]);
    expect(app.reached(devices)).toEqual([devices[0].hwid]);
  });

  test("reaches a group, as far as the key does, but never in place of a list", async () => {
    const apps = [await createApp(platform), await createApp(platform), await createApp(platform)];
    for (const app of apps) await app.register();
    const applications = apps.slice(0, 2).map(({ code }) => code);
    const { group } = await platform.api.groups.createGroup({ name: "Both", applications });
    const request = { application: undefined, applications_group: group.code };
    await finished(platform, (await createMessage(apps[0], {}, request)).Messages[0]);
    const { token: auth } = await platform.api.keys.createKey({
      name: "First only",
      role: Role.SENDER,
      reach: { applications: [apps[0].code] },
    });
    await finished(platform, (await createMessage(apps[0], {}, { ...request, auth })).Messages[0]);
    expect(apps.map(({ wns }) => wns.received.length)).toEqual([2, 1, 0]);

    const listed = await apps[0].v1("createMessage", { ...request, notifications: [{ devices: ["pc-1"] }] });
    expect(listed.status_message).toContain("need an application");
  });

  test('"now" goes at once, also where the clock is behind UTC', async () => {
    const app = await createApp(platform);
    await app.register({ timezone: -36_000 });
    const now = { send_date: "now", ignore_user_timezone: false, timezone: "Asia/Tokyo" };
    const { Messages, warnings } = await createMessage(app, now);
    expect(await finished(platform, Messages[0])).toMatchObject({ accepted: 1 });
    expect(warnings).toBeUndefined();
  });

  test("keeps a transactionId for a day, apart from other APIs' keys", async () => {
    const app = await createApp(platform);
    const notifications = ["One", "Two"].map((content) => ({ content, transactionId: "17" }));
    const send = async () => (await call(app, "createMessage", { notifications })).Messages;
    await v2("notify", { ...app.request(), request_id: "17" });
    const [first, repeat] = await Promise.all([send(), send()]);
    expect(repeat).toEqual(first);
    platform.clock.advance(DAY_MS - 60_000);
    expect(await send()).toEqual(first);
    expect(await messagesOf(app)).toHaveLength(3);
    platform.clock.advance(60_000);
    await send();
    expect(await messagesOf(app)).toHaveLength(5);
  });

  test("counts inbox_days from the send date, and carries data as deep as it takes", async () => {
    const app = await createApp(platform);
    const sendTime = Math.ceil(platform.clock.now() / DAY_MS + 1) * DAY_MS;
    const data = JSON.parse(`${'{"a":'.repeat(30)}1${"}".repeat(30)}`);
    const send_date = new Date(sendTime).toISOString().slice(0, 19);
    const [code] = (await createMessage(app, { send_date, inbox_days: 3, data })).Messages;
    const { content, customData } = await payloadOf(code);
    expect(Date.parse(content.localizedContent.default.windows.inbox.expirationDate)).toBe(
      sendTime + 3 * DAY_MS,
    );
    expect(customData).toEqual(data);
  });
});

test("a v1 message can be read, cancelled and deleted", async () => {
  const app = await createApp(platform);
  const day = new Date(platform.clock.now() + 3 * DAY_MS).toISOString().slice(0, 10);
  const later = { send_date: `${day} 9:30`, ignore_user_timezone: false, data: { a: 1 } };
  const [message] = (await createMessage(app, later)).Messages;
  expect((await call(app, "getMessageDetails", { message })).message).toMatchObject({
    id: expect.any(Number),
    code: message,
    created: expect.stringMatching(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/),
    send_date: `${day} 09:30:00`,
    status: "waiting",
    content: { default: "Hello" },
    platforms: "[8]",
    ignore_user_timezone: "0",
    data: '{"a":1}',
  });
  expect(await call(app, "cancelMessage", { message })).toBeNull();
  expect((await call(app, "getMessageDetails", { message })).message.status).toBe("canceled");
  expect(await call(app, "deleteMessage", { message })).toBeNull();
  expect(await app.v1("getMessageDetails", { message })).toMatchObject({ status_code: 210 });
});

test("a v1 preset is stored, read, sent and deleted", async () => {
  const app = await createApp(platform);
  const devices = [await app.register({ tags: { Club: true } }), await app.register()];
  await call(app, "createFilter", { name: "club", filter_expression: 'T("Club", eq, true)' });
  const preset = {
    application: undefined,
    name: "Club night",
    applicationCode: app.code,
    campaignCode: "club",
    content: {
      message: { en: "Doors at eight" },
      title: "Tonight",
      userData: { room: 2 },
      properties: { wns_ttl: 60, ios_badges: 1 },
      action: { type: "url", options: { url: "https://club.example/" } },
    },
    scheduling: { sendRate: 200 },
    segmentation: { filter: "club", platforms: [8] },
  };
  const misspelt = await app.v1("createPreset", { ...preset, segmentation: { filtre: "club" } });
  expect(misspelt.status_message).toContain('did you mean "filter"?');
  const { preset_code, warnings } = await call(app, "createPreset", preset);
  expect(warnings).toEqual([expect.stringContaining("ios_*")]);

  const stored = (await call(app, "getPreset", { preset_code })).preset;
  expect(stored).toMatchObject({
    code: preset_code,
    name: "Club night",
    content: { message: { en: "Doors at eight" } },
    scheduling: { sendRate: 200 },
    segmentation: { platforms: [8] },
  });
  expect(await call(app, "listPresets", {})).toEqual({ presets: [stored] });

  const [code] = (await createMessage(app, { content: null, preset: preset_code, data: { room: 3 } }))
    .Messages;
  expect(await finished(platform, code)).toMatchObject({ campaign: "club", sendRate: { value: 200 } });
  expect(app.reached(devices)).toEqual([devices[0].hwid]);
  expect(decodeURIComponent(app.bodies()[0])).toMatch(/"room":3.*club\.example.*Tonight/);
  expect(app.wns.received[0].headers["x-wns-ttl"]).toBe("60");

  await call(app, "deletePreset", { preset_code });
  expect(await call(app, "listPresets", {})).toEqual({ presets: [] });
});

describe("v2", () => {
  test("update replaces a message that waits, and cancel stops one", async () => {
    const app = await createApp(platform);
    await app.register();
    const later = { schedule: { after: "3600s" } };
    const [message_code, other] = [await app.notify(later), await app.notify(later)];
    expect(await v2("cancel", { message_code: other })).toEqual({ status: 200, body: {} });

    const update = (segment: object) => v2("update", { message_code, request: app.request(segment) });
    expect((await update({ shedule: {} })).body.message).toContain('did you mean "schedule"?');
    expect((await update({ payload: { ...windowsPayload({ body: "New" }), voip_push: true } })).body).toEqual(
      {
        result: { message_code, unknown_identifiers: [], warnings: [expect.stringContaining("voip_push")] },
      },
    );
    await finished(platform, message_code);
    expect(await finished(platform, other)).toMatchObject({ targeted: 0 });
    expect(app.bodies()).toEqual([expect.stringContaining("New")]);

    const failure = (status: number, code: number) => ({
      status,
      body: { code, message: expect.any(String), details: [] },
    });
    expect(await update({})).toEqual(failure(400, 9));
    expect(await v2("update", { message_code })).toEqual(failure(400, 3));
    expect(await v2("cancel", { message_code })).toEqual(failure(400, 9));
    expect(await v2("cancel", {})).toEqual(failure(400, 3));
    expect(await v2("cancel", { message_code: "0000-00000000-00000000" })).toEqual(failure(404, 5));
    expect(await platform.post("/messaging/v2/cancel", { message_code }, {})).toEqual(failure(401, 16));
  });

  test("a JSON event on the bus reads as the HTTP body does", async () => {
    const app = await createApp(platform);
    const block = { title: "Hi", body: "There", badges: "+1", priority: "PRIORITY_MAX" };
    const content = { localized_content: { en: { windows: block, android: block } } };
    const request = app.request({ payload: { content, data: { a: 1 } } });
    const { message_code, warnings } = (await v2("notify", request)).body.result;
    expect(warnings).toHaveLength(3);

    const nats = await connectNats(platform.natsUrl);
    await nats.jetstream().publish(`belfry.notify.${app.code}`, JSON.stringify(request));
    await nats.close();
    await expect.poll(() => messagesOf(app)).toMatchObject([{ warnings }, { warnings }]);
    expect(await payloadOf((await messagesOf(app))[0].code)).toEqual(await payloadOf(message_code));
  });
});

test("pushwoosh-client registers, tags, sends and deletes, with only its host changed", async () => {
  const app = await createApp(platform, { open: true });
  const client = new Pushwoosh(app.code, platform.token, { host: `${platform.url}/json` });
  // It must not reach its vendor: its host is loopback, it takes no proxy, and HTTPS is closed to it.
  expect(new URL(client.host).hostname).toBe("127.0.0.1");
  vi.stubEnv("NO_PROXY", "*");
  const secure = vi.spyOn(https, "request").mockImplementation(() => {
    throw new Error("the client tried to leave loopback");
  });
  onTestFinished(() => {
    secure.mockRestore();
    vi.unstubAllEnvs();
  });
  const use = (method: string, ...args: unknown[]) => promisify(client[method].bind(client))(...args);

  const device = { hwid: "npm-1", push_token: app.wns.mintChannel(), device_type: 8, timezone: 3600 };
  expect(await use("registerDevice", device)).toBeNull();
  await app.register();
  expect(await use("setTags", { hwid: "npm-1", tags: { Rank: 4 } })).toBeNull();
  expect(await use("getTags", { hwid: "npm-1" })).toMatchObject({ result: { Rank: 4 } });

  const reached = async (...args: unknown[]) =>
    (await finished(platform, (await use("sendMessage", ...args)).Messages[0])).accepted;
  expect(await reached("To all")).toBe(2);
  expect(await reached("To one", device.push_token)).toBe(1);
  expect(await reached("To some", { conditions: [["Rank", "GTE", 3]] })).toBe(1);
  expect(app.wns.received.at(-1).channel).toBe(device.push_token);

  const send_date = new Date(platform.clock.now() + DAY_MS).toISOString().slice(0, 16).replace("T", " ");
  const [later] = (await use("sendMessage", "Later", { send_date })).Messages;
  expect(await use("deleteMessage", later)).toBeNull();
  expect(await use("deleteMessage", later)).toMatchObject({
    code: 210,
    detail: expect.stringContaining(later),
  });
  expect(await use("unregisterDevice", { hwid: "npm-1" })).toBeNull();
  expect(await reached("To the rest")).toBe(1);
});

test("the examples of migrating.md send what they say", async () => {
  const app = await createApp(platform);
  const env = { APP: app.code, KEY: platform.token, CHANNEL_URI: app.wns.mintChannel() };
  const output = await runExamples(platform, "migrating.md", env);
  expect(output).toMatch(/"UnknownDevices":\{"[\w-]+":\["pc-2"\]\}.*shortens no links/);
  expect(output).toContain('"status":"complete","audience":1,"successful":1');
  await expect
    .poll(() => app.bodies().filter((body) => body.includes("Your parcel is here")))
    .toHaveLength(3);
});
