export type { LocalServer, ServerOptions } from "./local-server.ts";
export { type Lock, lockDataDir } from "./lock.ts";
export { startMongod } from "./mongod.ts";
export { startNats } from "./nats.ts";
export { type ObtainedServer, type ObtainOptions, obtainServer } from "./obtain.ts";
export { assertPortFree, freePorts } from "./ports.ts";
export { readIfPresent, readOrCreateSecrets, writePrivateFile } from "./private-files.ts";
export type { ServerName } from "./releases.ts";
export { type Supervised, type SuperviseOptions, supervise } from "./supervise.ts";
