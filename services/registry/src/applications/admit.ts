import type { Caller } from "@belfry/runtime";
import type { Applications } from "./store.ts";

/** Lets a device call in, and returns the application's code. */
export function admitDevice(
  applications: Applications,
  caller: Caller,
  application: string,
): Promise<string> {
  return caller.requireAsDevice(application, (code) => applications.getRecent(code));
}

/** The same for a call that needs a key, whether or not the application is open. */
export async function admitKey(
  applications: Applications,
  caller: Caller,
  application: string,
): Promise<string> {
  return (await applications.getRecent(caller.require(application)))._id;
}
