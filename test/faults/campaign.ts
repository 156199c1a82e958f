import { randomUUID } from "node:crypto";
import { readNotifyRequest } from "@belfry/contracts";
import { expect, type TestContext, vi } from "vitest";
import { createApp, deliveries, finished } from "../support/app.ts";
import type { Platform } from "../support/platform.ts";

export type Fleet = Awaited<ReturnType<typeof importFleet>>;

/** The deliveries of one message that are out at once, at default settings. */
export const WINDOW = 4000;

/** What a crash may repeat of a campaign. */
export const MAX_REPEATS = 2000;

/** An application in which, of every hundred devices, one has no address and WNS drops what another is sent. */
export async function importFleet(platform: Platform, size: number) {
  const app = await createApp(platform);
  await app.update({ restDuration: { seconds: 0n } });
  const devices = Array.from({ length: size }, (_, index) => {
    const outcome = ["skipped", "dropped"][index % 100] ?? "accepted";
    const device = outcome === "dropped" ? "dropping" : "connected";
    const channel = outcome === "skipped" ? "" : app.wns.mintChannel({ device });
    return { hwid: `${app.code}-${index}`, channel, outcome };
  });
  const csv = ["hwid,platform,push_token", ...devices.map(({ hwid, channel }) => `${hwid},8,${channel}`)];
  const { code, stderr } = await platform.belfry(
    ["devices", "import", "-", "--app", app.code],
    csv.join("\n"),
  );
  expect(code, stderr).toBe(0);

  async function notify(segment: object = {}) {
    const request = readNotifyRequest({ ...app.request(segment), request_id: randomUUID() });
    return (await retried(() => platform.api.messaging.notify(request))).result.messageCode;
  }
  return { ...app, notify, platform, devices, size, reachable: size - Math.ceil(size / 100) };
}

/**
 * Sends a campaign and takes the steps one after another, each when WNS has received its share of the first half.
 * WNS is slow during a step, so that the campaign outlasts them all. Gives what `verify` finds.
 */
export async function interrupt({ task }: TestContext, fleet: Fleet, ...steps: (() => unknown)[]) {
  const { platform, size } = fleet;
  const received = () => fleet.wns.received.length;
  platform.wns.clearRecord();
  const start = performance.now();
  const message = await fleet.notify();
  for (const [index, step] of steps.entries()) {
    await expect.poll(received, { interval: 2 }).toBeGreaterThan((0.4 * size * (index + 1)) / steps.length);
    expect(received(), "the campaign ended before its fault").toBeLessThan(fleet.reachable);
    platform.wns.setLatency(Math.round(6_000_000 / size));
    try {
      await step();
    } finally {
      platform.wns.setLatency(0);
    }
  }
  await retried(() => finished(platform, message));
  const seconds = (performance.now() - start) / 1000;
  task.meta.campaign = { devices: size, seconds, ...(await verify(fleet, message)) };
  return { message, ...task.meta.campaign };
}

/**
 * Holds a message against the simulator's record since it was last cleared: nobody missed, the totals exact, and
 * one final outcome for each device in the export. A repeat is a send that WNS took, or may have, beyond the first.
 */
export async function verify(fleet: Fleet, message: string) {
  const { platform, devices, wns } = fleet;
  const totals = await retried(() => finished(platform, message));
  const answered = new Set(wns.received.filter(({ status }) => status === 200).map(({ channel }) => channel));
  expect(devices.filter(({ channel }) => channel && !answered.has(channel)).length, "missed").toBe(0);

  const count = (wanted: string) => devices.filter(({ outcome }) => outcome === wanted).length;
  expect(totals).toMatchObject({
    targeted: devices.length,
    accepted: count("accepted"),
    dropped: count("dropped"),
    skipped: count("skipped"),
    failed: 0,
  });

  const events = await retried(() => deliveries(platform, message));
  const exported = new Map(events.map(({ hwid, outcome }) => [hwid, outcome]));
  expect(events.length).toBe(devices.length);
  expect(devices.filter(({ hwid, outcome }) => exported.get(hwid) !== outcome).slice(0, 5)).toEqual([]);

  return {
    repeats: wns.received.filter(({ status = 200 }) => status === 200).length - answered.size,
    restored: events.filter(({ reason }) => reason === "details_lost").length,
  };
}

const RETRYABLE = [4, 14];

/** Repeats a call for as long as its error invites that, as a caller would. */
export async function retried<T>(call: () => Promise<T>): Promise<T> {
  const settled = await vi.waitFor(
    () => call().catch((error) => (RETRYABLE.includes(error.code) ? Promise.reject(error) : { error })),
    120_000,
  );
  return settled.error ? Promise.reject(settled.error) : settled;
}
