import { invalid, isRefusal } from "@belfry/contracts";
import type { CredentialService } from "@belfry/contracts/dispatch/v1/credential";
import type { ApplicationService } from "@belfry/contracts/registry/v1/application";
import type { Client, Handlers } from "@belfry/runtime";
import type { Driver } from "./driver.ts";

export function credentialHandlers(
  registry: Client<typeof ApplicationService>,
  drivers: Driver[],
): Handlers<typeof CredentialService> {
  return {
    async checkCredentials({ application: given, channel }, { caller }) {
      const application = caller.require(given);
      const driver = drivers.find((each) => each.channel === channel);
      if (driver === undefined) throw invalid("channel is required");
      const { credentials, problem } = await registry.getChannelSetup({ application, channel });
      if (credentials === undefined) {
        return { ok: false, detail: problem || "The application has no credentials for this channel." };
      }
      try {
        return await driver.open(credentials).check();
      } catch (error) {
        if (!isRefusal(error)) throw error;
        return { ok: false, detail: error.message };
      }
    },
  };
}
