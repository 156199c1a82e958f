import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import {
  mongodDataVersion,
  obtainServer,
  type Supervised,
  startMongod,
  startNats,
  supervise,
} from "@belfry/local-servers";
import { DEFAULT_STOP_TIMEOUT_SECONDS } from "@belfry/runtime/stop-timeout";
import { tell } from "../output.ts";
import { SERVICE_NAMES, type ServiceName } from "../services.ts";
import type { Layout } from "./layout.ts";
import type { Ports } from "./ports.ts";

/** Everything that `up` has started, to be stopped in reverse. */
export class Stack {
  readonly #stops: (() => Promise<unknown>)[] = [];
  readonly #failures: Promise<Error>[] = [];

  constructor(private readonly dataDir: string) {}

  onStop(stop: () => Promise<unknown>): void {
    this.#stops.push(stop);
  }

  /** Resolves when a program keeps dying. */
  failed(): Promise<Error> {
    return Promise.race(this.#failures);
  }

  async stop(): Promise<void> {
    for (const stop of this.#stops.splice(0).reverse()) await stop();
  }

  /** Starts the servers that the environment does not name, and gives the URLs of both. */
  async startServers(env: NodeJS.ProcessEnv, ports: Ports): Promise<{ mongodb: string; nats: string }> {
    const dir = join(this.dataDir, "servers");
    const start = async (name: "mongod" | "nats-server", port: number): Promise<string> => {
      const dataVersion = name === "mongod" ? await mongodDataVersion(dir) : undefined;
      const { path: binary } = await obtainServer(name, { env, report: tell, dataVersion });
      const server = await (name === "mongod" ? startMongod : startNats)({ binary, dir, port, report: tell });
      this.#adopt(server);
      return server.url;
    };
    return {
      mongodb: env.BELFRY_MONGODB_URL || (await start("mongod", ports.mongodb)),
      nats: env.BELFRY_NATS_URL || (await start("nats-server", ports.nats)),
    };
  }

  /** Runs `belfry serve` for each service. They start together, and stop with callers before those they call. */
  async startServices(program: string, layout: Layout): Promise<void> {
    const logs = join(this.dataDir, "logs");
    await mkdir(logs, { recursive: true, mode: 0o700 });
    const start = (name: ServiceName): Promise<Supervised> =>
      supervise({
        name,
        command: process.execPath,
        args: [program, "serve", name],
        env: layout[name].env,
        logFile: join(logs, `${name}.log`),
        ready: async () => (await fetch(`${layout[name].probeUrl}/readyz`)).ok,
        report: tell,
        stopTimeoutMs: patienceMs(layout[name].env.BELFRY_STOP_TIMEOUT_SECONDS),
      });
    const results = await Promise.allSettled(SERVICE_NAMES.map(start));
    for (const result of results) if (result.status === "fulfilled") this.#adopt(result.value);
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  #adopt(program: Supervised): void {
    this.#failures.push(program.failed);
    this.onStop(() => program.stop());
  }
}

/** A service gives up its stop by itself, so this is only for one that hangs. */
function patienceMs(stopTimeoutSeconds: string | undefined): number {
  return ((Number(stopTimeoutSeconds) || DEFAULT_STOP_TIMEOUT_SECONDS) + 5) * 1000;
}
