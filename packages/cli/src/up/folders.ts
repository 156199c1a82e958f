import { homedir } from "node:os";
import { join } from "node:path";

export function dataHome(env: NodeJS.ProcessEnv): string {
  return join(env.XDG_DATA_HOME || env.LOCALAPPDATA || join(homedir(), ".local", "share"), "belfry");
}

export function stateHome(env: NodeJS.ProcessEnv): string {
  return join(env.XDG_STATE_HOME || env.LOCALAPPDATA || join(homedir(), ".local", "state"), "belfry");
}
