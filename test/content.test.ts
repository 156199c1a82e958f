import { expect, test } from "vitest";
import { createApp, finished, windowsPayload } from "./support/app.ts";
import { usePlatform } from "./support/platform.ts";

const platform = usePlatform();

const launchOf = (body) => JSON.parse(decodeURIComponent(/launch="([^"]*)"/.exec(body)[1])).pushwoosh;

test("custom data and a link reach each device with its own values, and the reply warns of the rest", async () => {
  const app = await createApp(platform);
  await app.register({ tags: { Order: "7/a&b" } });
  await app.register();
  const payload = {
    ...windowsPayload(),
    custom_data: { order: "{Order|}" },
    open_action: { link: { url: "https://example.com/{Order|}", shortener: "BITLY" } },
  };
  const request = app.request({ payload, platforms: ["BLACKBERRY", "WINDOWS"] });
  const { result } = (await platform.post("/messaging/v2/notify", request)).body;
  expect(await finished(platform, result.message_code)).toMatchObject({
    accepted: 1,
    skipped: 1,
    platforms: ["windows"],
    warnings: [expect.stringContaining("blackberry"), expect.stringContaining("shortens no links")],
  });
  expect(app.bodies().map(launchOf)).toEqual([
    {
      content: "World",
      p: result.message_code,
      data: { order: "7/a&b" },
      l: "https://example.com/7%2Fa%26b",
    },
  ]);
});

test("a silent message is a raw notification with its custom data", async () => {
  const app = await createApp(platform);
  await app.register();
  const payload = { silent: true, content: { localized_content: null }, custom_data: { sync: true } };
  expect(await app.deliver({ payload })).toMatchObject([{ outcome: "accepted" }]);
  expect(app.bodies()).toEqual(['{"sync":true}']);
});
