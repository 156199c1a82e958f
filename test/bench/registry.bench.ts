import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { AudienceService } from "@belfry/contracts/segmentation/v1/segmentation";
import { Connection } from "@belfry/runtime";
import { timestampNow } from "@bufbuild/protobuf/wkt";
import { expect, onTestFinished, test } from "vitest";
import { createApp } from "../support/app.ts";
import { usePlatform } from "../support/platform.ts";
import {
  alternate,
  inParallel,
  milliseconds,
  peakMemory,
  perSecond,
  printTable,
  seconds,
} from "./measure.ts";

const DEVICES = Number(process.env.BENCH_DEVICES ?? 1_000_000);
const PAGE = 500;
const platform = usePlatform({ processes: true, env: { BELFRY_LOG_LEVEL: "warn" } });

function* csv() {
  yield "hwid,platform,push_token,language,timezone,Level,Plan,Town,Cohort,Joined,Spent,Beta,Team,Score,Source\n";
  for (let index = 0; index < DEVICES; index++) {
    const digest = createHash("sha512").update(String(index)).digest();
    const roll = (at: number, sides: number) => digest.readUInt32LE(4 * at) % sides;
    const token = `https://${platform.wns.host}/?token=${digest.toString("hex")}`;
    const joined = new Date(Date.UTC(2024, 0, 1 + roll(4, 1000))).toISOString().slice(0, 10);
    const tags = [
      roll(0, 100),
      ["free", "pro"][roll(1, 2)],
      `Town ${roll(2, 2000)}`,
      `c${roll(3, 50)}`,
      joined,
    ];
    const more = [
      `${roll(5, 500)}.95`,
      roll(6, 10) === 0,
      `Team ${roll(7, 20)}`,
      roll(8, 100_000),
      `s${roll(9, 8)}`,
    ];
    yield `${digest.toString("hex", 48)},8,${token},${["en", "de", "ja"][roll(10, 3)]},3600,${tags},${more}\n`;
  }
}

/** Inserts the imported documents into a second collection with the same indexes. Reading them is not timed. */
async function bareImport(devices, atOnce) {
  const copy = platform.db.collection("bare", { writeConcern: { w: "majority" } });
  await copy.createIndexes((await devices.indexes()).slice(1));
  let [time, chunks] = [0, [[]]];
  async function flush() {
    const full = chunks.filter(({ length }) => length > 0);
    time += await seconds(() =>
      inParallel(full.length, atOnce, (index) => copy.insertMany(full[index], { ordered: false })),
    );
    chunks = [[]];
  }
  for await (const device of devices.find()) {
    if (chunks.at(-1).push(device) === 1000 && chunks.push([]) > 50) await flush();
  }
  await flush();
  await copy.drop();
  return time;
}

async function barePaging(devices, application) {
  const projection = {
    hwid: 1,
    platform: 1,
    "tags.language": 1,
    "installations.application": 1,
    "installations.address": 1,
  };
  let [count, after] = [0, {}];
  for (;;) {
    const filter = { "installations.application": application, platform: 8, ...after };
    const page = await devices
      .find(filter, { projection, hint: "paging", sort: { _id: 1 }, limit: PAGE, batchSize: PAGE })
      .toArray();
    if (page.length === 0) return expect(count).toBe(DEVICES);
    count += page.length;
    after = { _id: { $gt: page.at(-1)._id } };
  }
}

/** As the scheduler does it. */
async function paging(application) {
  const connection = new Connection(platform.layout.gateway.env.BELFRY_SEGMENTATION_ADDRESS);
  const audiences = connection.client(AudienceService, {
    authorization: `Bearer ${platform.secrets.BELFRY_SERVICE_TOKEN}`,
  });
  const audience = { notation: { case: "expression", value: `A("${application}")` } };
  const { selection } = await audiences.resolveAudience({
    audiences: [audience],
    reach: { allApplications: true },
  });
  const request = { selection, referenceTime: timestampNow(), pageSize: PAGE, pageToken: "" };
  let count = 0;
  do {
    const page = await audiences.listRecipients(request);
    count += page.recipients.length;
    request.pageToken = page.nextPageToken;
  } while (request.pageToken !== "");
  connection.close();
  expect(count).toBe(DEVICES);
}

test("the registry and segmentation", async () => {
  const app = await createApp(platform);
  const dir = await mkdtemp(join(tmpdir(), "belfry-bench-"));
  onTestFinished(() => rm(dir, { recursive: true }));
  await pipeline(csv(), createWriteStream(join(dir, "devices.csv")));
  const devices = platform.db.collection("devices");

  const imported = await seconds(async () => {
    const result = await platform.belfry(["devices", "import", join(dir, "devices.csv"), "--app", app.code]);
    expect(result.code, result.stderr).toBe(0);
  });
  const [inserted, insertedInPairs] = [await bareImport(devices, 1), await bareImport(devices, 2)];
  const [paged, barePaged] = await alternate(
    3,
    () => paging(app.code),
    () => barePaging(devices, app.code),
  );

  const narrow = 'T("Town", eq, "Town 7") * T("Plan", eq, "pro") * T("Level", gte, 20)';
  const [selective] = await alternate(9, () => app.count(narrow));
  const { _id: plan } = await platform.db.collection("tags").findOne({ key: "plan" });
  const scan = () =>
    devices.countDocuments(
      { "installations.application": app.code, [`tags.${plan}`]: "pro" },
      { hint: { $natural: 1 } },
    );
  const [broad, scanned] = await alternate(5, () => app.count('T("Plan", eq, "pro")'), scan);
  expect(await app.count('T("Plan", eq, "pro")')).toBe(await scan());

  const peak = peakMemory(platform);
  printTable(`${DEVICES.toLocaleString("en")} installations with ten tags each`, [
    [
      "First import",
      perSecond(DEVICES, imported),
      perSecond(DEVICES, inserted),
      inserted / imported,
      "at least 0.7",
    ],
    [
      "The same, against two inserts at a time",
      "",
      perSecond(DEVICES, insertedInPairs),
      insertedInPairs / imported,
      "",
    ],
    [
      "Paging through everyone",
      perSecond(DEVICES, paged),
      perSecond(DEVICES, barePaged),
      barePaged / paged,
      "at least 0.7",
    ],
    [
      `Three-condition count, ${await app.count(narrow)} matches`,
      milliseconds(selective),
      "",
      "",
      "under 100 ms",
    ],
    [
      "Count of half of all devices",
      milliseconds(broad),
      milliseconds(scanned),
      broad / scanned,
      "at most 1.3",
    ],
    ["Peak memory of a service", `${Math.round(peak.megabytes)} MB (${peak.name})`, "", "", "at most 300 MB"],
  ]);
});
