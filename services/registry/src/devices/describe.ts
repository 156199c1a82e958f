import { type Installation, InstallationSchema } from "@belfry/contracts/registry/v1/device";
import { TagScope } from "@belfry/contracts/registry/v1/tag";
import { type DeviceDocument, getTag, type InstallationDocument } from "@belfry/devices";
import { create, fromJson } from "@bufbuild/protobuf";
import { timestampFromDate, ValueSchema } from "@bufbuild/protobuf/wkt";
import type { TagIndex } from "../tags/store.ts";

/** An installation as read APIs show it: of its address, only the end. */
export function describeInstallation(
  device: DeviceDocument,
  installation: InstallationDocument,
  tags: TagIndex,
): Installation {
  const { application, userId, address, retireReason } = installation;
  return create(InstallationSchema, {
    application,
    hwid: device.hwid,
    platform: device.platform,
    timeZone: device.timeZone,
    userId,
    retireReason,
    address: address && {
      ending: address.value.slice(address.value.length - Math.min(8, Math.floor(address.value.length / 3))),
      registerTime: timestampFromDate(address.registerTime),
    },
    tags: [...tags.values()].flatMap((tag) => {
      const value = getTag(tag.scope === TagScope.SHARED ? device : installation, tag);
      return value === undefined ? [] : { name: tag.name, value: fromJson(ValueSchema, value) };
    }),
  });
}
