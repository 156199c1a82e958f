import { Lane } from "@belfry/contracts/common/v1/channel";
import type { AdmissionService, BadgeChange } from "@belfry/contracts/registry/v1/admission";
import { IdentifierKind } from "@belfry/contracts/registry/v1/device";
import { hasRoom, identifiedBy, installationOf, sendsPath, withSend } from "@belfry/devices";
import type { Clock, Handlers } from "@belfry/runtime";
import { applyBadge } from "./badge.ts";
import type { Devices } from "./store.ts";

export function admissionHandlers(clock: Clock, devices: Devices): Handlers<typeof AdmissionService> {
  return {
    // MongoDB does this by itself, since reading and replacing each device would cost more than the send.
    async countSends({ application, messageCode, lane, messageCap, applicationCap, hwids }) {
      const now = clock.now();
      const path = sendsPath(application);
      const uncounted = {
        ...identifiedBy(application, IdentifierKind.HWID, hwids),
        [`${path}.message`]: { $ne: messageCode },
      };
      const room = [
        messageCap ? hasRoom(application, messageCap, now) : {},
        applicationCap ? hasRoom(application, applicationCap, now, Lane.MARKETING) : {},
      ];
      const $set = {
        [path]: withSend(application, messageCode, lane, now),
        revision: { $add: ["$revision", 1] },
      };
      const { modifiedCount } = await devices.collection.updateMany(
        { $and: [uncounted, ...room] },
        [{ $set }],
        {
          hint: "hwid",
        },
      );
      if (modifiedCount === hwids.length) return {};
      const capped = devices.collection.find(uncounted, {
        hint: "hwid",
        projection: { hwid: 1 },
        batchSize: hwids.length + 1,
      });
      return { cappedHwids: await capped.map(({ hwid }) => hwid).toArray() };
    },

    async applyBadges({ application, messageCode, changes }) {
      const apply = ({ hwid, change }: BadgeChange): Promise<string> =>
        devices.edit(hwid, (device) => applyBadge(installationOf(device, application), messageCode, change));
      return { badges: await Promise.all(changes.map(apply)) };
    },
  };
}

/** Takes back what `countSends` counted. */
export async function uncountSends(
  devices: Devices,
  application: string,
  message: string,
  hwids: string[],
): Promise<void> {
  const path = sendsPath(application);
  await devices.collection.updateMany(
    { hwid: { $in: hwids }, [`${path}.message`]: message },
    { $pull: { [path]: { message } }, $inc: { revision: 1 } },
    { hint: "hwid" },
  );
}
