import { randomBytes } from "node:crypto";
import { connectApi, layOut, newSecrets, SERVICE_NAMES, SERVICES, type ServiceName } from "@belfry/cli";
import { freePorts } from "@belfry/local-servers";
import { startWnsSimulator } from "@belfry/wns-simulator";
import { MongoClient } from "mongodb";
import { afterAll, beforeAll, expect, inject, vi } from "vitest";
import { belfry, cleanEnv, launch, PROFILE_DIR } from "./command.ts";
import { belfryStreams, connectNats } from "./servers.ts";

interface Options {
  /** Runs each service as `belfry serve` from the build. Otherwise they share this process and a movable clock. */
  processes?: boolean;
  env?: Record<string, string>;
  natsUrl?: string;
}

export type Platform = Awaited<ReturnType<typeof startPlatform>>;

/** One platform for the tests of a file. */
export function usePlatform(options: Options = {}): Platform {
  const platform = {} as Platform;
  beforeAll(async () => {
    Object.assign(platform, await startPlatform(options));
  });
  afterAll(() => platform.stop?.());
  return platform;
}

/** All services, on a database of their own and empty streams, with a WNS simulator. */
export async function startPlatform({ processes, env, natsUrl = inject("natsUrl") }: Options) {
  let skippedMs = 0;
  const clock = {
    now: () => Date.now() + skippedMs,
    advance(ms: number) {
      skippedMs += ms;
    },
  };
  const wns = await startWnsSimulator({ certificate: inject("certificate"), now: clock.now });
  const mongodbUrl = withDatabase(inject("mongodbUrl"), `belfry_test_${randomBytes(4).toString("hex")}`);
  const mongo = await MongoClient.connect(mongodbUrl);
  const secrets = newSecrets();
  const [http, grpc] = await freePorts(2);
  const layout = await layOut(
    {
      ...cleanEnv(),
      ...secrets,
      BELFRY_MONGODB_URL: mongodbUrl,
      BELFRY_NATS_URL: natsUrl,
      BELFRY_EXTRA_HOSTS: wns.host,
      BELFRY_LOG_LEVEL: processes ? "debug" : (process.env.BELFRY_LOG_LEVEL ?? "error"),
      ...env,
    },
    { http, grpc },
  );

  const running = new Map<ServiceName, (signal: NodeJS.Signals) => Promise<unknown>>();
  const pids: Partial<Record<ServiceName, number>> = {};
  const runs: ReturnType<typeof launch>[] = [];

  async function startService(name: ServiceName, overrides: Record<string, string> = {}) {
    const serviceEnv = { ...layout[name].env, ...overrides };
    if (!processes) {
      running.set(name, (await (await SERVICES[name]()).start(serviceEnv, clock)).stop);
      return;
    }
    const run = launch(["serve", name], serviceEnv);
    runs.push(run);
    pids[name] = run.child.pid;
    running.set(name, (signal) => {
      run.child.kill(signal);
      return run.exited;
    });
    await vi.waitFor(
      async () => expect((await fetch(`${layout[name].probeUrl}/readyz`)).ok, run.stderr).toBe(true),
      45_000,
    );
  }

  /** Gives the exit code of a process. */
  function stopService(name: ServiceName, signal: NodeJS.Signals = "SIGTERM") {
    const stop = running.get(name);
    running.delete(name);
    return stop?.(signal);
  }

  async function stop() {
    for (const name of SERVICE_NAMES.toReversed())
      await stopService(name, PROFILE_DIR ? "SIGTERM" : "SIGKILL");
    await wns.stop();
    await mongo.db().dropDatabase();
    await mongo.close();
    await belfryStreams(natsUrl, true);
  }

  const started = await Promise.allSettled(SERVICE_NAMES.map((name) => startService(name)));
  for (const result of started)
    if (result.status === "rejected") await stop().then(() => Promise.reject(result.reason));

  const url = `http://127.0.0.1:${http}`;
  const token = secrets.BELFRY_ADMIN_KEY;
  return {
    url,
    grpc: `127.0.0.1:${grpc}`,
    token,
    secrets,
    layout,
    natsUrl,
    clock,
    wns,
    db: mongo.db(),
    api: connectApi(url, token),
    startService,
    stopService,
    stop,
    /** Waits until a service's consumer has handled all that a stream holds. */
    async handled(stream: string, consumer: string) {
      const nats = await connectNats(natsUrl);
      const { consumers } = await nats.jetstreamManager();
      await expect
        .poll(() => consumers.info(stream, consumer))
        .toMatchObject({ num_pending: 0, num_ack_pending: 0 });
      await nats.close();
    },
    pids: () => pids,
    logs: () => runs.map((run) => run.stdout + run.stderr).join(""),
    belfry: (args: string[], input?: string | Buffer) =>
      belfry(args, { ...cleanEnv(), BELFRY_URL: url, BELFRY_TOKEN: token }, input),

    /** With the admin key, unless `headers` is given. */
    async post(
      path: string,
      body: unknown,
      headers: Record<string, string> = { authorization: `Token ${token}` },
    ) {
      const text = typeof body === "string" ? body : JSON.stringify(body);
      const response = await fetch(url + path, { method: "POST", headers, body: text });
      return { status: response.status, body: await response.json() };
    },
  };
}

/** The database in a URL is also where its user is looked up, unless `authSource` says otherwise. */
function withDatabase(url: string, database: string) {
  const [, server, own, query] = /^([^/]+\/\/[^/?]+)\/?([^?]*)\??(.*)$/.exec(url) ?? [];
  const options = new URLSearchParams(query);
  if (server.includes("@") && !options.has("authSource")) options.set("authSource", own || "admin");
  return `${server}/${database}?${options}`;
}
