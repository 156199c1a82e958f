import type { TransferService } from "@belfry/contracts/registry/v1/transfer";
import type { Handlers } from "@belfry/runtime";
import { admitKey } from "../applications/admit.ts";
import type { DeviceParts } from "../parts.ts";
import { exportDevices } from "./export.ts";
import { importDevices } from "./import.ts";

export function transferHandlers(parts: DeviceParts): Handlers<typeof TransferService> {
  return {
    async importDevices(request, { caller }) {
      const application = await admitKey(parts.applications, caller, request.application);
      return { problems: await importDevices(parts, application, request) };
    },

    async *exportDevices({ application }, { caller }) {
      yield* exportDevices(parts, await admitKey(parts.applications, caller, application));
    },
  };
}
