import type { Selection } from "@belfry/contracts/segmentation/v1/segmentation";
import type { DeviceDocument } from "@belfry/devices";
import { gather } from "@belfry/runtime";
import { BSON, type Collection, type Document, type WithId } from "mongodb";

interface Ask {
  hwids: string[];
  filter: Document;
  projection: Document;
}

/** A longer list is worth a query of its own. */
const FEW = 20;

/** The hwids of a selection that lists a few, and nothing else. */
export function fewHwidsOf({ listed: [first, second] }: Selection): string[] | undefined {
  return first && !second && first.userIds.length === 0 && first.hwids.length <= FEW
    ? first.hwids
    : undefined;
}

/**
 * Makes a function that finds the devices of a short list that pass a filter, in the order of paging. Messages that
 * fall due together mostly differ only in their lists, and then share one query.
 */
export function finderByHwids(
  devices: Collection<DeviceDocument>,
): (ask: Ask) => Promise<WithId<DeviceDocument>[]> {
  return gather(async (asks: Ask[]) => {
    const groups = new Map<string, Ask[]>();
    for (const ask of asks) {
      const key = Buffer.from(BSON.serialize({ filter: ask.filter, projection: ask.projection })).toString(
        "latin1",
      );
      groups.set(key, [...(groups.get(key) ?? []), ask]);
    }
    const answers = new Map<Ask, WithId<DeviceDocument>[]>();
    async function answer(group: Ask[]): Promise<void> {
      const [{ filter, projection } = { filter: {}, projection: {} }] = group;
      const $in = group.flatMap(({ hwids }) => hwids);
      const options = {
        projection,
        hint: "hwid",
        sort: { platform: 1, _id: 1 },
        batchSize: $in.length + 1,
      } as const;
      const found = await devices.find({ $and: [{ hwid: { $in } }, filter] }, options).toArray();
      for (const ask of group)
        answers.set(
          ask,
          found.filter(({ hwid }) => ask.hwids.includes(hwid)),
        );
    }
    await Promise.all([...groups.values()].map(answer));
    return asks.map((ask) => answers.get(ask) ?? []);
  });
}
