import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePorts, obtainServer, type Supervised, startMongod, startNats } from "@belfry/local-servers";
import { connect } from "nats";

export interface Server {
  url: string;
  pid?(): number;
  stop(): Promise<unknown>;
}

export type ServerName = "mongod" | "nats-server";

export async function binaryOf(name: ServerName) {
  return (await obtainServer(name, { env: process.env, report: console.error })).path;
}

export function newDataDir() {
  return mkdtemp(join(process.env.BELFRY_TEST_DATA_DIR || tmpdir(), "belfry-test-"));
}

/** A server that stays dead when it is killed, until `start` is called. */
export async function killable(launch: () => Promise<Supervised>) {
  let server = await launch();
  return {
    pid: () => server.pid,
    stop: () => server.stop(),
    async kill() {
      process.kill(server.pid, "SIGKILL");
      await server.stop();
    },
    async start() {
      server = await launch();
    },
  };
}

export async function startLocal(name: ServerName) {
  const dir = await newDataDir();
  const options = { binary: await binaryOf(name), dir, port: (await freePorts(1))[0], report: () => {} };
  let url = "";
  const server = await killable(async () => {
    const started = await (name === "mongod" ? startMongod : startNats)(options);
    url = started.url;
    return started;
  });
  const dataDir = join(dir, `${name}.data`);
  return {
    ...server,
    url,
    dataDir,
    deleteData: () => rm(dataDir, { recursive: true }),
    async stop() {
      await server.stop();
      await rm(dir, { recursive: true, force: true });
    },
  };
}

/** The NATS client does not read credentials from a URL. */
export function connectNats(urls: string) {
  const servers = urls.split(",").map((url) => new URL(url));
  const [user, pass] = [servers[0].username, servers[0].password].map(decodeURIComponent);
  return connect({
    servers: servers.map(({ host }) => host),
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    ...(pass ? { user, pass } : user ? { token: user } : {}),
  });
}

export async function belfryStreams(url: string, remove = false) {
  const nats = await connectNats(url);
  try {
    const { streams } = await nats.jetstreamManager();
    const names = (await streams.names().next()).filter((name) => name.startsWith("BELFRY_"));
    if (remove) for (const name of names) await streams.delete(name);
    return names;
  } finally {
    await nats.close();
  }
}
