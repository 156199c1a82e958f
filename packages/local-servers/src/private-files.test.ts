import { randomUUID } from "node:crypto";
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readOrCreateSecrets } from "./private-files.ts";
import { scratchDir } from "./testing.ts";

test("callers that race for new secrets all get the same, from one private file", async () => {
  const dir = join(scratchDir(), "new");
  const file = join(dir, "secrets.json");
  const all = await Promise.all([1, 2, 3, 4].map(() => readOrCreateSecrets(file, randomUUID)));
  expect(new Set([...all, await readOrCreateSecrets(file, randomUUID)]).size).toBe(1);
  expect(readdirSync(dir)).toEqual(["secrets.json"]);
  expect([dir, file].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
});

test("damaged secrets are neither replaced nor quoted", async () => {
  const file = join(scratchDir(), "secrets.json");
  writeFileSync(file, '{"key": hunter2');
  const error = await readOrCreateSecrets(file, randomUUID).catch((thrown) => thrown);
  expect(error.message).toContain(`${file} is not valid JSON`);
  expect(error.message).not.toContain("hunter2");
});
