import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { obtainServer, startMongod, startNats } from "@belfry/local-servers";
import { connect } from "nats";

export interface Server {
  url: string;
  pid?(): number;
  stop(): Promise<unknown>;
}

export async function startLocal(name: "mongod" | "nats-server") {
  const dir = await mkdtemp(join(tmpdir(), "belfry-test-"));
  const { path: binary } = await obtainServer(name, { env: process.env, report: console.error });
  const server = await (name === "mongod" ? startMongod : startNats)({ binary, dir, report: () => {} });
  return {
    url: server.url,
    pid: () => server.pid,
    async stop() {
      await server.stop();
      await rm(dir, { recursive: true, force: true });
    },
  };
}

/** The NATS client does not read credentials from a URL. */
export function connectNats(urls: string) {
  const { host, username, password } = new URL(urls.split(",")[0]);
  const [user, pass] = [username, password].map(decodeURIComponent);
  return connect({ servers: host, ...(pass ? { user, pass } : user ? { token: user } : {}) });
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
