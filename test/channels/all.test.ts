import { readCredentials } from "@belfry/contracts";
import { Grouping } from "@belfry/contracts/analytics/v1/report";
import * as simulators from "@belfry/simulators";
import { expect, test } from "vitest";
import { createApp, deliveries, finished } from "../support/app.ts";
import { usePlatform } from "../support/platform.ts";

const TEXT = "Hello {Name||}";
const PUSH = { title: "Parcels", body: TEXT };

/** By channel: its simulator, and its blocks with the `device_type` of each. */
const CHANNELS = {
  apns: [simulators.startApnsSimulator, { ios: 1 }],
  fcm: [simulators.startFcmSimulator, { android: 3 }],
  webpush: [simulators.startWebPushSimulator, { safari: 10, chrome: 11, firefox: 12 }],
  adm: [simulators.startAdmSimulator, { amazon: 9 }],
  email: [simulators.startSmtpSimulator, { email: 14 }, { subject: "Parcels", text: TEXT }],
  sms: [simulators.startTwilioSimulator, { sms: 18 }, { body: TEXT }],
  whatsapp: [simulators.startWhatsAppSimulator, { whatsapp: 21 }, { content: TEXT }],
  line: [simulators.startLineSimulator, { line: 22 }, { content: TEXT }],
  kakao: [simulators.startKakaoSimulator, { kakao: 23 }, { template: "notice", content: TEXT }],
};

const platform = usePlatform({
  dispatchers: ["push", "messaging"],
  simulators: Object.fromEntries(Object.entries(CHANNELS).map(([name, [start]]) => [name, start])),
  env: { BELFRY_BATCH_SIZE: "2" },
});

test("one request reaches devices on all ten channels, with exact totals", async () => {
  const app = await createApp(platform);
  const blocks = { windows: PUSH };
  const expected = { wns: [] };
  let people = 0;
  /** Three people with an address, and one without. */
  async function register(channel, device_type, mint) {
    for (const isReachable of [true, true, true, false]) {
      const [push_token, Name] = [mint(), `person ${++people}`];
      const { hwid } = await app.register({ device_type, push_token, tags: { Name } });
      if (isReachable) expected[channel].push([push_token, `Hello ${Name}`]);
      else await app.v1("unregisterDevice", { hwid });
    }
  }
  await register("wns", 8, () => app.wns.mintChannel());
  for (const [channel, [, types, content = PUSH]] of Object.entries(CHANNELS)) {
    const account = platform.simulators[channel].createAccount();
    await platform.api.applications.setCredentials({
      application: app.code,
      credentials: readCredentials(channel, account.credentials),
    });
    expected[channel] = [];
    for (const [block, type] of Object.entries(types)) {
      blocks[block] = content;
      await register(channel, type, () => account.mintAddress());
    }
  }

  const messageCode = await app.notify({ payload: { content: { localized_content: { default: blocks } } } });
  expect(await finished(platform, messageCode)).toMatchObject({
    targeted: 48,
    accepted: 36,
    skipped: 12,
    warnings: [],
  });
  expect(new Set((await deliveries(platform, messageCode)).map(({ hwid }) => hwid)).size).toBe(48);

  const onWindows = app.wns.received.map(({ channel, body }) => [channel, /Hello [^<]*/.exec(body)[0]]);
  expect(onWindows.sort()).toEqual(expected.wns.sort());
  for (const channel of Object.keys(CHANNELS)) {
    const received = platform.simulators[channel].received.map(({ address, body }) => [address, body.trim()]);
    expect(received.sort(), channel).toEqual(expected[channel].sort());
  }
  const { rows } = await platform.api.analytics.getReport({ messageCode, groupBy: Grouping.CHANNEL });
  expect(rows.map(({ key, funnel }) => [key, funnel.accepted])).toEqual(
    Object.entries(expected)
      .map(([channel, { length }]) => [channel, length])
      .sort(),
  );
});
