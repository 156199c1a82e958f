import { BSON } from "mongodb";
import { expect, test } from "vitest";
import { eventsOf, recordEvent } from "./events.ts";

const HOUR = 3_600_000;

test("a long history keeps its count and its days, and the document stops growing", () => {
  const device = {};
  const recordHours = (from, to) => {
    for (let hour = from; hour < to; hour++) recordEvent(device, "APP", "Open", hour * HOUR);
    return BSON.calculateObjectSize(device);
  };
  expect(recordHours(0, 3100)).toBe(recordHours(3100, 4800));
  const [{ count, history }] = device.events;
  const onDay = (day) =>
    history.filter(({ t }) => Math.floor(t / (24 * HOUR)) === day).reduce((sum, { n }) => sum + n, 0);
  expect([count, onDay(0), onDay(70), onDay(199), Number(history.at(-1).t)]).toEqual([
    4800,
    24,
    24,
    24,
    4799 * HOUR,
  ]);
});

test("too many names push out the one that is longest ago, in that application alone", () => {
  const device = {};
  recordEvent(device, "OTHER", "old", 0);
  for (let index = 1; index <= 501; index++) recordEvent(device, "APP", `e${index}`, index);
  const keys = eventsOf(device, "APP").map(({ key }) => key);
  expect([keys.length, keys[0], eventsOf(device, "OTHER").length]).toEqual([500, "APP/e2", 1]);
});

test("feedback on many campaigns pushes out no event", () => {
  const device = {};
  recordEvent(device, "APP", "Purchase", 0);
  for (let id = 1; id <= 501; id++) recordEvent(device, "APP", `$announcement/${id}/pushed`, id);
  const keys = device.events.map(({ key }) => key);
  expect([keys.length, keys[0], keys[1]]).toEqual([501, "APP/purchase", "APP/$announcement/2/pushed"]);
});
