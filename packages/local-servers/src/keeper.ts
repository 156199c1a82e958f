import { type ChildProcess, spawn } from "node:child_process";

/** How long children may take to end by themselves once this process is gone. */
export const ORPHAN_GRACE_MS = 2_000;

/**
 * The keeper reads lines, each the current list of our children's process groups. Its input ends when this
 * process does, however that happens, and it then ends the groups on the last line: SIGTERM, and SIGKILL
 * after the grace. It forgets a group as soon as that is gone, before its id can be used again.
 */
const KEEPER_SOURCE = `// Belfry's keeper
let groups = [];
const signal = (name) => {
  groups = groups.filter((id) => {
    try { return process.kill(process.platform === "win32" ? id : -id, name); } catch { return false; }
  });
  if (groups.length === 0 || name === "SIGKILL") process.exit();
};
require("node:readline").createInterface({ input: process.stdin })
  .on("line", (line) => { groups = JSON.parse(line); })
  .on("close", () => {
    signal("SIGTERM");
    setInterval(signal, 20, 0);
    setTimeout(signal, ${ORPHAN_GRACE_MS}, "SIGKILL");
  });`;

// One keeper serves the whole process, and runs only while there are children.
const children = new Set<number>();
let keeper: ChildProcess | undefined;

/** Makes sure that a detached child does not outlive this process. */
export function keep(pid: number): void {
  children.add(pid);
  tellKeeper();
}

/** Call as soon as the child has exited. After the last child, resolves when the keeper has ended too. */
export async function forget(pid: number): Promise<void> {
  children.delete(pid);
  tellKeeper();
  if (children.size > 0 || !keeper) return;
  const leaving = keeper;
  keeper = undefined;
  await new Promise((resolve) => leaving.once("close", resolve).stdin?.end());
}

function tellKeeper(): void {
  if (children.size > 0) keeper ??= startKeeper();
  keeper?.stdin?.write(`${JSON.stringify([...children])}\n`);
}

function startKeeper(): ChildProcess {
  const started = spawn(process.execPath, ["-e", KEEPER_SOURCE], {
    detached: true,
    windowsHide: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  // A keeper that cannot start or be written to also closes, which is handled below.
  started.on("error", () => {}).stdin?.on("error", () => {});
  started.once("close", () => {
    if (keeper !== started) return;
    keeper = undefined;
    setTimeout(tellKeeper, 100).unref();
  });
  return started;
}
