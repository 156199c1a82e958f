import { afterAll, beforeAll, expect, test } from "vitest";
import { createApp, deliveries, progress } from "./support/app.ts";
import { gate } from "./support/gate.ts";
import { startPlatform } from "./support/platform.ts";
import { belfryStreams, startLocal } from "./support/servers.ts";

const DEVICES = 300;
const IN_WINDOW = 40;
let nats, platform, app;

// A NATS server of its own, which these tests may kill.
beforeAll(async () => {
  nats = await startLocal("nats-server");
  const env = { BELFRY_BATCH_SIZE: "20", BELFRY_BATCH_WINDOW: "2", BELFRY_SENDS_IN_FLIGHT: "8" };
  platform = await startPlatform({ processes: true, natsUrl: nats.url, env });
  app = await createApp(platform);
  await app.registerMany(DEVICES);
});
afterAll(async () => {
  await platform?.stop();
  await nats?.stop();
});

/** Runs a campaign, and does `interrupt` while sends are in flight. Returns how many were repeated. */
async function repeatsAfter(interrupt) {
  platform.wns.clearRecord();
  const { opened, open: release } = gate();
  app.wns.script({}, { times: 110 });
  app.wns.script({ until: opened }, { times: 8 });
  const message = await app.notify();
  await expect.poll(() => app.wns.received.length).toBe(118);
  await interrupt(release);
  release();

  await expect
    .poll(() => progress(platform, message))
    .toMatchObject({ state: "done", targeted: DEVICES, accepted: DEVICES });
  expect(new Set(app.wns.received.map(({ channel }) => channel)).size).toBe(DEVICES);
  return { message, repeats: app.wns.received.length - DEVICES };
}

test("a graceful stop of the dispatcher and the scheduler repeats nothing", async () => {
  const { message, repeats } = await repeatsAfter(async (release) => {
    await platform.stopService("scheduler");
    const stopped = platform.stopService("wns-dispatcher");
    await expect
      .poll(async () => (await fetch(`${platform.layout["wns-dispatcher"].probeUrl}/readyz`)).status)
      .toBe(503);
    release();
    expect(await stopped).toBe(0);
    await Promise.all([platform.startService("scheduler"), platform.startService("wns-dispatcher")]);
  });
  expect(repeats).toBe(0);
  expect(await deliveries(platform, message)).toHaveLength(DEVICES);
});

test("kill -9 of the dispatcher, the scheduler and NATS repeats only what was in the window", async () => {
  const { message, repeats } = await repeatsAfter(async () => {
    await Promise.all([
      platform.stopService("wns-dispatcher", "SIGKILL"),
      platform.stopService("scheduler", "SIGKILL"),
    ]);
    const killed = nats.pid();
    process.kill(killed, "SIGKILL");
    await expect
      .poll(async () => nats.pid() !== killed && (await belfryStreams(nats.url)).length)
      .toBeTruthy();
    await Promise.all([platform.startService("scheduler"), platform.startService("wns-dispatcher")]);
  });
  expect(repeats).toBeGreaterThan(0);
  expect(repeats).toBeLessThanOrEqual(IN_WINDOW);
  expect(await deliveries(platform, message)).toHaveLength(DEVICES);
});

test("lost streams are made again, and the campaign finishes from the ledger", async () => {
  const { repeats } = await repeatsAfter(() => belfryStreams(nats.url, true));
  expect(repeats).toBeLessThanOrEqual(IN_WINDOW);
});

test("while the scheduler is down, a caller gets an error that invites a retry", async () => {
  await platform.stopService("scheduler");
  expect(await platform.post("/messaging/v2/notify", app.request())).toMatchObject({
    status: 503,
    body: { code: 14 },
  });
});
