import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { readIfPresent, readOrCreateSecrets, writePrivateFile } from "@belfry/local-servers";
import { createCertificate, startWnsSimulator, type WnsSimulator } from "@belfry/wns-simulator";

/** Starts the demo's WNS. `env` holds the settings that let the services send to it, on top of the user's own. */
export async function startDemoSimulator(
  dataDir: string,
  port: number,
  env: NodeJS.ProcessEnv,
): Promise<{ simulator: WnsSimulator; env: NodeJS.ProcessEnv }> {
  const identity = await readOrCreateSecrets(join(dataDir, "simulator.json"), async () => ({
    secret: randomBytes(32).toString("hex"),
    certificate: await createCertificate(),
  }));
  const roots = join(dataDir, "roots.pem");
  const usersRoots = env.NODE_EXTRA_CA_CERTS && (await readIfPresent(env.NODE_EXTRA_CA_CERTS));
  await writePrivateFile(roots, `${identity.certificate.cert}\n${usersRoots ?? ""}`);

  const simulator = await startWnsSimulator({ ...identity, port, latencyMs: 15, recordLimit: 1000 });
  const hosts = [simulator.host, env.BELFRY_EXTRA_HOSTS].filter(Boolean).join(",");
  return { simulator, env: { NODE_EXTRA_CA_CERTS: roots, BELFRY_EXTRA_HOSTS: hosts } };
}
