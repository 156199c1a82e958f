import { compileSelection } from "@belfry/audience";
import type { Selection } from "@belfry/contracts/segmentation/v1/segmentation";
import type { DeviceDocument } from "@belfry/devices";
import type { Collection } from "mongodb";

export async function countInstallations(
  devices: Collection<DeviceDocument>,
  selection: Selection,
  now: number,
  maxTimeMS: number | undefined,
): Promise<number> {
  let count = 0;
  for (const application of selection.applications) {
    const filter = compileSelection(selection, application, now);
    if (filter !== undefined) count += await devices.countDocuments(filter, { maxTimeMS });
  }
  return count;
}
