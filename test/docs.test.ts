import { exec } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { readJson } from "@belfry/contracts";
import { PreviewRequestSchema } from "@belfry/contracts/wns/v1/preview";
import { expect, onTestFinished, test } from "vitest";
import { cleanEnv } from "./support/command.ts";
import { usePlatform } from "./support/platform.ts";

const platform = usePlatform();

/** Stands in for the one use that the pages make of jq, `jq -r .a.b`, so that the tests need none installed. */
const PRELUDE = `set -e
belfry() { node "${resolve("dist/belfry.js")}" "$@"; }
jq() { node -p "JSON.parse(fs.readFileSync(0))$2"; }
sleep() { until belfry messages get "$CODE" --json | grep -q '"done"'; do :; done; }
`;

/** Runs a page's shell examples in order, as one script, in a folder that holds `files`. */
async function runExamples(page, env = {}, files = {}) {
  const blocks = [...(await readFile(`docs/${page}`, "utf8")).matchAll(/^```sh\n(.*?)^```/gms)].map(
    ([, block]) => block,
  );
  const cwd = await mkdtemp(join(tmpdir(), "belfry-docs-"));
  onTestFinished(() => rm(cwd, { recursive: true }));
  for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text);
  const { url, token } = platform;
  const options = {
    cwd,
    shell: "bash",
    timeout: 60_000,
    env: { ...cleanEnv(), URL: url, BELFRY_URL: url, BELFRY_TOKEN: token, ...env },
  };
  return (await promisify(exec)(PRELUDE + blocks.join("echo\n"), options)).stdout;
}

test("windows.md leads from credentials to a toast", async () => {
  const wns = platform.wns.createApp({ flow: "entra" });
  const output = await runExamples(
    "windows.md",
    { CHANNEL_URI: wns.mintChannel() },
    { "wns.json": JSON.stringify(wns.credentials) },
  );
  expect(output).toContain("Entra ID granted a token");
  expect(output).toMatch(/"hwid":"pc-1".*"outcome":"accepted"/);
  expect(wns.received[0].body.toString()).toContain("<text>Hello Ada</text>");
});

test("the content examples of windows.md are valid", async () => {
  const [, section] = (await readFile("docs/windows.md", "utf8")).split(/^## Content|^### Checks/m);
  const examples = [...section.matchAll(/`(\{".*\})`/g)].map(([, json]) => JSON.parse(json));
  expect(examples.length).toBeGreaterThan(8);
  for (const content of examples) await platform.api.wns.preview(readJson(PreviewRequestSchema, { content }));
});
