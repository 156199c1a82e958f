import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { Platform } from "@belfry/contracts/common/v1/platform";
import { readIfPresent, readOrCreateSecrets, writePrivateFile } from "@belfry/local-servers";
import * as simulators from "@belfry/simulators";
import { createCertificate, startWnsSimulator, type WnsSimulator } from "@belfry/wns-simulator";

/** The channels beside Windows, each with its simulator and the platform of its demo devices. */
const OTHERS = [
  ["apns", simulators.startApnsSimulator, Platform.IOS],
  ["fcm", simulators.startFcmSimulator, Platform.ANDROID],
  ["webpush", simulators.startWebPushSimulator, Platform.CHROME],
  ["adm", simulators.startAdmSimulator, Platform.AMAZON],
  ["email", simulators.startSmtpSimulator, Platform.EMAIL],
  ["sms", simulators.startTwilioSimulator, Platform.SMS],
  ["whatsapp", simulators.startWhatsAppSimulator, Platform.WHATS_APP],
  ["line", simulators.startLineSimulator, Platform.LINE],
  ["kakao", simulators.startKakaoSimulator, Platform.KAKAO],
] as const;

export interface Providers {
  /** Its channels outlast a run. The others' accounts and addresses are new each time. */
  wns: WnsSimulator;
  others: { channel: string; platform: Platform; simulator: simulators.Simulator }[];
  /** The settings that let the services send to them, on top of the user's own. */
  env: NodeJS.ProcessEnv;
  stop(): Promise<unknown>;
}

export async function startProviders(
  dataDir: string,
  wnsPort: number,
  env: NodeJS.ProcessEnv,
): Promise<Providers> {
  const identity = await readOrCreateSecrets(join(dataDir, "simulator.json"), async () => ({
    secret: randomBytes(32).toString("hex"),
    certificate: await createCertificate(),
  }));
  const roots = join(dataDir, "roots.pem");
  const usersRoots = env.NODE_EXTRA_CA_CERTS && (await readIfPresent(env.NODE_EXTRA_CA_CERTS));
  await writePrivateFile(roots, `${identity.certificate.cert}\n${usersRoots ?? ""}`);

  const options = { certificate: identity.certificate, recordLimit: 1000 };
  const wns = await startWnsSimulator({ ...identity, ...options, port: wnsPort, latencyMs: 15 });
  const others = await Promise.all(
    OTHERS.map(async ([channel, start, platform]) => ({
      channel,
      platform,
      simulator: await start(options),
    })),
  );
  const all = [wns, ...others.map(({ simulator }) => simulator)];
  const hosts = [...all.map(({ host }) => host), env.BELFRY_EXTRA_HOSTS].filter(Boolean).join(",");
  return {
    wns,
    others,
    env: { NODE_EXTRA_CA_CERTS: roots, BELFRY_EXTRA_HOSTS: hosts },
    stop: () => Promise.all(all.map((simulator) => simulator.stop())),
  };
}
