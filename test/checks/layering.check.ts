import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { violations } from "./layering.ts";
import { repositoryFiles } from "./repository.ts";

const tree = new Map(
  repositoryFiles().map((path) => [path, /\.tsx?$/.test(path) ? readFileSync(path, "utf8") : ""]),
);

test("the repository keeps its layers", () => {
  expect(violations(tree)).toEqual([]);
});

test.each([
  ["services/scheduler", 'import { registry } from "@belfry/registry";', "only the CLI imports a service"],
  ["services/scheduler", 'import type { X } from "../../registry/src/index.ts";', "imported by its name"],
  ["packages/dispatch", 'const lazy = () => import("@belfry/analytics");', "only the CLI imports a service"],
  ["packages/time", 'import {\n  readFile,\n} from "node:fs/promises";', "does no I/O"],
  ["packages/audience", 'import { MongoClient } from "mongodb";', "does no I/O"],
  ["packages/channels", 'import { connect } from "node:tls";', "does no I/O"],
  ["packages/wns", 'export * from "@belfry/https-client";', "does no I/O"],
  ["packages/content", "const page = await fetch(url);", "does no I/O"],
  ["packages/runtime", 'import { headers } from "nats";', "one module of the runtime"],
  ["services/gateway", 'import type { Db } from "mongodb";', "no MongoDB or bus"],
  ["services/gateway", 'import { openBus } from "@belfry/runtime";', "no MongoDB or bus"],
  ["services/gateway", 'import { openMongo as open } from "@belfry/runtime";', "no MongoDB or bus"],
  ["packages/simulators", 'import { adm } from "@belfry/channels/adm";', "import no other package"],
  ["packages/wns-simulator", 'import "@belfry/wns";', "import no other package"],
  ["packages/client", 'import { Code } from "@belfry/contracts";', "import no other package"],
  ["packages/contracts", 'import type { Zone } from "@belfry/time";', "no cycles"],
])("%s may not have %j", (folder, line, rule) => {
  const changed = new Map(tree).set(`${folder}/src/new.ts`, line);
  expect(violations(changed)).toContainEqual(expect.stringContaining(rule));
});

test("two files may not import each other, and the top level takes no new folder", () => {
  const changed = new Map(tree)
    .set("packages/time/src/a.ts", 'import { b } from "./b.ts";')
    .set("packages/time/src/b.ts", 'import { a } from "./a.ts";')
    .set("scripts/run.sh", "");
  expect(violations(changed)).toEqual([
    "scripts: the top level is fixed",
    "packages/time/src/a.ts → packages/time/src/b.ts → packages/time/src/a.ts: no cycles",
  ]);
});
