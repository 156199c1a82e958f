import { chmod, mkdir, mkdtemp, open, readdir, rename, rm, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join } from "node:path";
import { download } from "./download.ts";
import { messageOf } from "./errors.ts";
import type { Release } from "./releases.ts";
import { versionOf } from "./versions.ts";

const STAGING_PREFIX = "download-";
/** Older than any download may take, so its process was killed. */
const ABANDONED_MS = 2 * 3_600_000;

export function cacheDir(env: NodeJS.ProcessEnv, platform: NodeJS.Platform = process.platform): string {
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) return join(env.XDG_CACHE_HOME, "belfry");
  if (platform === "win32")
    return join(env.LOCALAPPDATA || join(homedir(), "AppData", "Local"), "belfry", "Cache");
  return join(env.HOME || homedir(), platform === "darwin" ? "Library/Caches" : ".cache", "belfry");
}

/** Where a release's binary is once it is installed as `target`: that file, or one in that folder. */
export function binaryIn(release: Release, target: string, name: string = basename(target)): string {
  return release.kind === "conda" ? join(target, "bin", name) : target;
}

/**
 * Installs the release as `target`, which is named as its binary is. It arrives there by one rename, checked
 * and known to run, so processes may do this at the same time and may be killed at any point.
 */
export async function install(release: Release, target: string, env: NodeJS.ProcessEnv): Promise<void> {
  const dir = dirname(target);
  await mkdir(dir, { recursive: true, mode: 0o700 });
  await removeAbandoned(dir);
  const staging = await mkdtemp(join(dir, STAGING_PREFIX));
  try {
    const staged = await download(release, staging, target, env);
    const binary = binaryIn(release, staged, basename(target));
    await chmod(binary, 0o755);
    await flush(binary);
    await versionOf(binary, env).catch((cause: unknown) => {
      throw new Error(`the download does not run on this machine (${messageOf(cause)})`, { cause });
    });
    // A rename replaces no folder, nor on Windows a running binary: a quicker process's, or a damaged one.
    await rename(staged, target).catch(async () => {
      if (await isInstalled(release, target, env)) return;
      await rm(target, { recursive: true, force: true });
      await rename(staged, target);
    });
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

export async function isInstalled(
  release: Release,
  target: string,
  env: NodeJS.ProcessEnv,
): Promise<boolean> {
  return (await versionOf(binaryIn(release, target), env).catch(() => undefined)) === release.version;
}

async function removeAbandoned(dir: string): Promise<void> {
  for (const name of await readdir(dir)) {
    if (!name.startsWith(STAGING_PREFIX)) continue;
    const staging = join(dir, name);
    const info = await stat(staging).catch(() => undefined);
    if (info && Date.now() - info.mtimeMs > ABANDONED_MS) await rm(staging, { recursive: true, force: true });
  }
}

async function flush(path: string): Promise<void> {
  const file = await open(path, "r+");
  await file.sync().finally(() => file.close());
}
