import type { Caller } from "@belfry/runtime";
import type { Applications } from "./store.ts";

/** Lets a device call in, and returns the application's code. */
export function admitTo(applications: Applications, caller: Caller, application: string): Promise<string> {
  return caller.requireAsDevice(application, (code) => applications.getRecent(code));
}
