import type { TransferService } from "@belfry/contracts/registry/v1/transfer";
import type { Caller, Handlers } from "@belfry/runtime";
import type { DeviceParts } from "../devices/service.ts";
import { exportDevices } from "./export.ts";
import { importDevices } from "./import.ts";

export function transferHandlers(parts: DeviceParts): Handlers<typeof TransferService> {
  async function admit(caller: Caller, application: string): Promise<string> {
    return (await parts.applications.getRecent(caller.require(application)))._id;
  }

  return {
    async importDevices(request, { caller }) {
      return { problems: await importDevices(parts, await admit(caller, request.application), request) };
    },

    async *exportDevices({ application }, { caller }) {
      yield* exportDevices(parts, await admit(caller, application));
    },
  };
}
