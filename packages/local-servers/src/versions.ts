import { run } from "./run.ts";

/** Asks a server binary for its version, such as "6.0.5". Throws if it does not run on this machine. */
export async function versionOf(binary: string, env?: NodeJS.ProcessEnv): Promise<string> {
  const version = /\bv(\d+\.\d+\.\d+)/.exec(await run(binary, ["--version"], { env }))?.[1];
  if (!version) throw new Error(`${binary} does not tell its version`);
  return version;
}

export function isAtLeast(version: string, minimum: string): boolean {
  return version.localeCompare(minimum, "en", { numeric: true }) >= 0;
}

export function majorOf(version: string): number {
  return Number.parseInt(version, 10);
}
