import { BelfryError, Code, checkApplicationCode, isRefusal } from "@belfry/contracts";
import { Caller } from "@belfry/runtime";
import type { Applications } from "./store.ts";

/** Lets a device call in, and returns the application's code. A caller without a key does not learn whether a closed one exists. */
export async function admitTo(
  applications: Applications,
  caller: Caller,
  application: string,
): Promise<string> {
  if (caller !== Caller.anonymous) return (await applications.getRecent(caller.require(application)))._id;
  const found = await applications.getRecent(checkApplicationCode(application)).catch((error) => {
    if (!isRefusal(error)) throw error;
  });
  if (found?.openDeviceApi) return found._id;
  throw new BelfryError(
    Code.Unauthenticated,
    "a device key is required, as no such application has an open device API",
  );
}
