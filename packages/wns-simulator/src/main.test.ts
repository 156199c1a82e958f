import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { get } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, expect, onTestFinished, test } from "vitest";

// Bundled as Belfry bundles it, since splitting changes what a lazy import returns.
const outdir = await mkdtemp(join(tmpdir(), "wns-simulator-"));
afterAll(() => rm(outdir, { recursive: true }));
await writeFile(join(outdir, "package.json"), '{"type": "module"}');
await build({
  entryPoints: [fileURLToPath(new URL("main.ts", import.meta.url))],
  outdir,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  banner: {
    js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);',
  },
});
const main = join(outdir, "main.js");

test("the command says when it is ready, serves with the certificate it wrote and stops on a signal", async () => {
  const certFile = join(outdir, "wns.pem");
  const child = spawn(process.execPath, [main, "--cert-file", certFile], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill());
  const [line] = await once(createInterface(child.stdout), "line");
  const ca = await readFile(certFile);
  const [reply] = await once(get(`${JSON.parse(line).url}/simulator/record`, { ca }), "response");
  expect(reply.resume().statusCode).toBe(200);
  await once(reply, "end");
  child.kill();
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("the command names a bad argument", () => {
  const { status, stderr } = spawnSync(process.execPath, [main, "--port", "x"], { encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringContaining("--port takes a whole number")]);
});
