import { exec } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";
import { clientEnv } from "./command.ts";
import type { Platform } from "./platform.ts";

/** Stands in for the one use that the pages make of jq, `jq -r .a.b`, so that the tests need none installed. */
const PRELUDE = `set -e
belfry() { node "${resolve("dist/belfry.js")}" "$@"; }
jq() { node -p "JSON.parse(fs.readFileSync(0))$2"; }
sleep() { until belfry messages get "$CODE" --json | grep -q '"done"'; do :; done; }
`;

export async function examplesOf(page: string, language: string) {
  const fenced = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms");
  return [...(await readFile(`docs/${page}`, "utf8")).matchAll(fenced)].map(([, block]) => block);
}

/** Runs a page's shell examples in order, as one script, in a folder that holds `files`. */
export async function runExamples(platform: Platform, page: string, env = {}, files = {}) {
  const blocks = await examplesOf(page, "sh");
  const cwd = await mkdtemp(join(tmpdir(), "belfry-docs-"));
  onTestFinished(() => rm(cwd, { recursive: true }));
  for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text);
  const options = {
    cwd,
    shell: "bash",
    timeout: 60_000,
    env: { ...clientEnv(platform), URL: platform.url, ...env },
  };
  return (await promisify(exec)(PRELUDE + blocks.join("echo\n"), options)).stdout;
}
