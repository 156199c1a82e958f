import { BelfryError, Code, checkApplicationCode, isRefusal, notFound } from "@belfry/contracts";
import { Role } from "@belfry/contracts/auth/v1/access";
import type { BadgeChange, DeviceService } from "@belfry/contracts/registry/v1/device";
import { installationOf } from "@belfry/devices";
import { Caller, type Clock, type Handlers } from "@belfry/runtime";
import type { Applications } from "../applications/store.ts";
import { prepareChanges } from "../tags/changes.ts";
import type { Tags } from "../tags/store.ts";
import { addressKey } from "./address-keys.ts";
import { applyBadge } from "./badge.ts";
import { describeInstallation } from "./describe.ts";
import { changeTags, checkHwid, ensureInstallation } from "./installation.ts";
import { checkRegistration, register } from "./registration.ts";
import type { Devices } from "./store.ts";

export interface DeviceParts {
  clock: Clock;
  applications: Applications;
  tags: Tags;
  devices: Devices;
  extraHosts: readonly string[];
}

export function deviceHandlers(parts: DeviceParts): Handlers<typeof DeviceService> {
  const { clock, applications, tags, devices, extraHosts } = parts;

  /** Returns the application's code. A caller without a key does not learn whether a closed one exists. */
  async function admit(caller: Caller, application: string): Promise<string> {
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

  return {
    async registerDevice(request, { caller }) {
      const registration = checkRegistration(
        request,
        await admit(caller, request.application),
        extraHosts,
        clock.now(),
      );
      const { application, hwid, address } = registration;
      const { changes, skipped } = await prepareChanges(tags, request.tags, quotaOf(caller, application));
      const refused = await devices.edit(
        hwid,
        (device) => changeTags(device, register(device, registration, clock.now()), changes, clock.now()),
        address === "" ? undefined : addressKey(application, address),
      );
      return { skipped: [...skipped, ...refused] };
    },

    async setTags(request, { caller }) {
      const application = await admit(caller, request.application);
      const hwid = checkHwid(request.hwid);
      const { changes, skipped } = await prepareChanges(tags, request.tags, quotaOf(caller, application));
      const refused = await devices.edit(hwid, (device) =>
        changeTags(device, ensureInstallation(device, application), changes, clock.now()),
      );
      return { skipped: [...skipped, ...refused] };
    },

    async applyBadges({ application, messageCode, changes }) {
      const apply = ({ hwid, change }: BadgeChange): Promise<string> =>
        devices.edit(hwid, (device) => applyBadge(installationOf(device, application), messageCode, change));
      return { badges: await Promise.all(changes.map(apply)) };
    },

    async getInstallation(request, { caller }) {
      const application = await admit(caller, request.application);
      const device = await devices.collection.findOne({ hwid: checkHwid(request.hwid) });
      const installation = device && installationOf(device, application);
      if (!installation) throw notFound("device", request.hwid);
      return { installation: describeInstallation(device, installation, await tags.all()) };
    },
  };
}

function quotaOf({ role }: Caller, application: string): string | undefined {
  return role === Role.ADMIN || role === Role.SENDER ? undefined : application;
}
