import { timestampOf } from "@belfry/contracts";
import { type Installation, InstallationSchema } from "@belfry/contracts/registry/v1/device";
import { bagOf, type DeviceDocument, dropTimeOf, getTag, type InstallationDocument } from "@belfry/devices";
import { create, fromJson } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import type { TagIndex } from "../tags/store.ts";

/** An installation as read APIs show it: of its address, only the end. */
export function describeInstallation(
  device: DeviceDocument,
  installation: InstallationDocument,
  tags: TagIndex,
): Installation {
  const { application, userId, address, retireReason, badge } = installation;
  return create(InstallationSchema, {
    application,
    hwid: device.hwid,
    platform: device.platform,
    timeZone: device.timeZone,
    userId,
    retireReason,
    badge,
    address: address && {
      ending: address.value.slice(address.value.length - Math.min(8, Math.floor(address.value.length / 3))),
      registerTime: timestampOf(address.registerTime),
      expireTime: timestampOf(address.expireTime),
      dropTime: timestampOf(dropTimeOf(address)),
    },
    tags: [...tags.values()].flatMap((tag) => {
      const value = getTag(bagOf(tag, device, installation), tag);
      return value === undefined ? [] : { name: tag.name, value: fromJson(ValueSchema, value) };
    }),
  });
}
