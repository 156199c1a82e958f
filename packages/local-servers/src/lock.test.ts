import { chmodSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lockDataDir } from "./lock.ts";
import { scratchDir } from "./testing.ts";

test("a second instance is kept out until the first lets go, however the long path is spelt", async () => {
  const root = scratchDir();
  const dir = join(root, "a".repeat(200), "b".repeat(200));
  const first = await lockDataDir(dir);
  expect(statSync(dir).mode & 0o777).toBe(0o700);
  const alias = join(root, "alias");
  symlinkSync(dir, alias);
  await expect(lockDataDir(alias)).rejects.toThrow(`(process ${process.pid}). Stop that one first`);
  await first.release();
  await (await lockDataDir(alias)).release();
});

test("an empty folder is made private, and one with other contents keeps its mode", async () => {
  const dirs = [scratchDir(), scratchDir()];
  writeFileSync(join(dirs[1], "notes.txt"), "");
  for (const dir of dirs) {
    chmodSync(dir, 0o755);
    await (await lockDataDir(dir)).release();
  }
  expect(dirs.map((dir) => statSync(dir).mode & 0o777)).toEqual([0o700, 0o755]);
});

test("a file is no data folder", async () => {
  const file = join(scratchDir(), "file");
  writeFileSync(file, "");
  await expect(lockDataDir(file)).rejects.toThrow("Choose another data folder");
});
