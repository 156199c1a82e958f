import { listAll } from "@belfry/contracts";
import { beforeAll, describe, expect, test } from "vitest";
import { createApp, finished } from "./support/app.ts";
import { gate } from "./support/gate.ts";
import { usePlatform } from "./support/platform.ts";

const platform = usePlatform({ env: { BELFRY_BATCH_SIZE: "3", BELFRY_BATCH_WINDOW: "1" } });
let app;
beforeAll(async () => {
  app = await createApp(platform);
  for (let Level = 1; Level <= 10; Level++) await app.register({ hwid: `p${Level}`, tags: { Level } });
});

const audienceOf = (value, application = app.code) => ({
  application,
  notation: { case: "expression", value },
});
const save = (name, value, application?) =>
  platform.api.segments.createSegment({ name, audience: audienceOf(value, application) });
const cli = (...args) => platform.belfry(["segments", ...args, "--app", app.code]);

describe("a saved segment", () => {
  test("is used by code, name or number, in other segments and in messages, and follows its changes", async () => {
    const { code, number } = JSON.parse((await cli("save", "High", 'T("Level", gte, 8)', "--json")).stdout);
    await save("High and odd", 'Segment("high") * T("Level", in, [1, 3, 5, 7, 9])');
    for (const reference of [code, "HIGH", number])
      expect(await app.count(`Segment("${reference}")`)).toBe(3);
    await cli("save", "High", 'T("Level", gte, 6)');
    expect(
      (await app.deliver({ expression: undefined, code: "High and odd" })).map(({ hwid }) => hwid).sort(),
    ).toEqual(["p7", "p9"]);
    expect((await cli("list")).stdout).toContain('T("Level", gte, 6)');

    expect((await cli("delete", "High")).stderr).toContain("is used by the segment");
    await cli("delete", "High and odd");
    await expect(app.count('A("x") + Segment("Hihg")')).rejects.toThrow(
      'column 10: unknown segment "Hihg"; did you mean "High"?',
    );
  });

  test("cannot be part of a cycle", async () => {
    await save("Egg", 'T("Level", any)');
    await save("Hen", 'Segment("Egg")');
    const update = (value) =>
      platform.api.segments.updateSegment({ reference: "Egg", audience: audienceOf(value) });
    await expect(update('Segment("Hen")')).rejects.toThrow('cycle: "Egg" uses "Hen" uses "Egg"');
    await expect(update('T("Level", any) \\ Segment("Egg")')).rejects.toThrow("cycle");
    expect(await app.count('Segment("Hen")')).toBe(10);
  });

  test("cannot grow exponentially", async () => {
    await save("Double 0", 'T("Level", any)');
    const doubling = async () => {
      for (let step = 1; step < 20; step++)
        await save(`Double ${step}`, `Segment("Double ${step - 1}") \\ Segment("Double ${step - 1}")`);
    };
    await expect(doubling()).rejects.toThrow("more than 2000 conditions");
  });

  test("keeps its meaning when a nearer one takes a name that it uses, and stays within its application", async () => {
    const other = await createApp(platform);
    await other.register({ tags: { Level: 1 } });
    await save("Low", 'T("Level", lte, 1)', "");
    const { segment } = await save("Mine", 'Segment("Low")');
    await save("Low", 'T("Level", lte, 5)');
    expect([
      await app.count('Segment("Mine")'),
      await app.count('Segment("Low")'),
      await other.count('Segment("Low")'),
    ]).toEqual([1, 5, 1]);
    expect(await other.count(`Segment("${segment.code}")`)).toBe(0);
  });
});

test("explain tells why a device is out, condition by condition", async () => {
  const expression = `A("${app.code}") * T("level", gte, 5) \\ Event("Churn")`;
  await platform.api.devices.postEvent({ application: app.code, hwid: "p9", name: "Churn" });
  const explain = async (hwid) => JSON.parse((await cli("explain", hwid, expression, "--json")).stdout);
  expect(await explain("p9")).toMatchObject({
    applications: [],
    summary: expect.stringMatching(/^Out/),
    steps: [
      { depth: 0, text: "all of", holds: false },
      { depth: 1, holds: true, found: "windows, with an address" },
      { depth: 1, holds: false },
      { depth: 2, text: 'T("Level", gte, 5)', holds: true, found: "9" },
      {
        depth: 2,
        text: `Event("${app.code}", "Churn")`,
        holds: true,
        found: expect.stringMatching(/^1 in all/),
      },
    ],
  });
  expect(await explain("p8")).toMatchObject({ applications: [app.code], summary: `In, for ${app.code}.` });
});

test("the command counts audience JSON from a file, and shows a sample", async () => {
  const json = JSON.stringify({
    expression: "X",
    criteria: { X: { type: "integer-tag", name: "Level", op: "LT", value: 4 } },
  });
  expect(
    (await platform.belfry(["segments", "count", "--audience", "-", "--app", app.code, "--json"], json))
      .stdout,
  ).toBe('{"count":3}\n');
  expect((await cli("sample", 'T("Level", gte, 2)', "--limit", "2")).stdout).toMatch(/p2 .*\n.*p3 .*\n$/);
});

test("engage-subset keeps the same devices when a send is resumed by another scheduler", async () => {
  const held = gate();
  platform.wns.clearRecord();
  app.wns.script({ until: held.opened });
  const message = await app.notify({
    expression: undefined,
    audience_json: { filters: [{ type: "engage-subset", max: 7 }] },
  });
  await expect.poll(() => app.wns.received.length).toBe(3);
  await platform.stopService("scheduler");
  await app.register();
  held.open();
  await platform.startService("scheduler");
  expect(await finished(platform, message)).toMatchObject({ targeted: 7, accepted: 7 });
  expect(new Set(app.wns.received.map(({ channel }) => channel)).size).toBe(7);
});

test("no wildcard makes matching blow up", async () => {
  await app.v1("setTags", { hwid: "p1", tags: { Long: "a".repeat(4096) } });
  expect(await app.count(`T("Long", like, "${"*a".repeat(120)}*b")`)).toBe(0);
  expect(await app.count(`T("Long", like, "${"*a?".repeat(80)}*")`)).toBe(1);
});

test("among many devices, narrow and broad audiences are read in their own ways, with the same results", async () => {
  const many = await createApp(platform);
  const { tag } = await platform.api.tags.createTag({ name: "Rank", type: 1 });
  const installations = [{ application: many.code, tags: {} }];
  const devices = Array.from({ length: 8000 }, (_, rank) => ({
    hwid: `m${rank}`,
    revision: 0,
    platform: rank % 2 ? 8 : 1,
    tags: { [tag.id]: rank },
    installations,
  }));
  await platform.db.collection("devices").insertMany(devices);
  platform.clock.advance(5000);

  for (const size of [0, 25, 4100]) {
    const audience = audienceOf(`T("Rank", lt, ${size})`, many.code);
    const pageSize = size < 100 ? 4 : 1000;
    const found = await listAll(
      (page) => platform.api.audiences.listMatches({ ...page, pageSize, audience }),
      (page) => page.matches,
    );
    expect(found.map(({ hwid }) => hwid).sort()).toEqual(
      devices
        .slice(0, size)
        .map(({ hwid }) => hwid)
        .sort(),
    );
    expect((await platform.api.audiences.countAudience({ audience })).count).toBe(size);
  }
});
