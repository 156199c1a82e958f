import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { obtainServer } from "@belfry/local-servers";
import { expect, onTestFinished, test } from "vitest";
import { belfry, cleanEnv, clientEnv, launch } from "../support/command.ts";
import { newDataDir } from "../support/servers.ts";

test.runIf(process.platform === "linux" && process.arch === "x64")(
  "`belfry up` opens data that MongoDB 6.0 wrote, though it would choose a later version for new data",
  async () => {
    const home = await newDataDir();
    onTestFinished(() => rmSync(home, { recursive: true }));
    const env = { ...cleanEnv(), XDG_STATE_HOME: join(home, "state") };
    const dataDir = join(home, "data");

    async function during(PATH, command) {
      const run = launch(["up", "--data-dir", dataDir, "--port", "0", "--json", "--no-demo"], {
        ...env,
        PATH,
      });
      try {
        await expect.poll(() => (run.child.exitCode === null ? run.stdout : run.stderr)).toMatch(/^{.*\n/);
        return JSON.parse((await belfry([...command, "--json"], clientEnv(JSON.parse(run.stdout)))).stdout);
      } finally {
        run.child.kill();
        await run.exited;
      }
    }

    const older = await obtainServer("mongod", { env, report: console.error, dataVersion: "6.0.5" });
    const bin = join(home, "bin");
    mkdirSync(bin);
    symlinkSync(older.path, join(bin, "mongod"));
    const { code } = await during([bin, env.PATH].join(delimiter), ["apps", "create", "Shop"]);

    expect(await during(env.PATH, ["apps", "list"])).toMatchObject([{ code, name: "Shop" }]);
    expect(readFileSync(join(dataDir, "servers/mongod.version"), "utf8")).toBe(`${older.version}\n`);
  },
);
