import { badgeChanges, requireChannelFor } from "@belfry/channels";
import { DispatchBatchSchema, MessageContentSchema } from "@belfry/contracts/dispatch/v1/dispatch";
import type { DeviceService } from "@belfry/contracts/registry/v1/device";
import { type AudienceService, SelectionSchema } from "@belfry/contracts/segmentation/v1/segmentation";
import { type Bus, type Client, type Clock, dispatchSubject, streams } from "@belfry/runtime";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { timestampFromDate } from "@bufbuild/protobuf/wkt";
import { openSlots } from "./batch.ts";
import type { HandOut } from "./ledger.ts";
import type { MessageDocument } from "./messages.ts";

/** Puts what is left of a batch on the bus. Safe to repeat. */
export type Publish = (message: MessageDocument, handOut: HandOut) => Promise<void>;

export function publisher(
  clock: Clock,
  bus: Bus,
  devices: Client<typeof DeviceService>,
  audiences: Client<typeof AudienceService>,
): Publish {
  return async (message, { batch, recipients }) => {
    const { _id, sequence, round, application, platform, retries } = batch;
    const messageCode = message._id;
    const content = fromBinary(MessageContentSchema, message.content.value());
    const slots = openSlots(batch, clock.now());
    let current = slots.flatMap((slot) => recipients[slot] ?? []);
    if (round > 1) {
      // While a delivery waited, its device may have got a new address, begun to rest, or been deleted.
      const { valueTags } = fromBinary(SelectionSchema, message.selection.value());
      const hwids = current.map(({ hwid }) => hwid);
      current = (await audiences.refreshRecipients({ application, platform, hwids, valueTags })).recipients;
    }
    const deliveries = current.map((recipient, index) => {
      const slot = slots[index] ?? 0;
      return { slot, recipient, attempts: retries[slot]?.attempts, badge: "" };
    });

    const changeFor = badgeChanges(content.payload, platform);
    if (changeFor !== undefined) {
      // Later rounds only read the count: they add nothing, and do not undo what later messages have added.
      const changes = deliveries.map(({ recipient: { hwid, language } }) => ({
        hwid,
        change: round === 1 ? changeFor(language) : "",
      }));
      const { badges } = await devices.applyBadges({ application, messageCode, changes });
      for (const [index, delivery] of deliveries.entries()) delivery.badge = badges[index] ?? "";
    }

    const work = create(DispatchBatchSchema, {
      id: { messageCode, sequence, round },
      application,
      platform,
      lane: message.lane,
      content,
      expireTime: timestampFromDate(message.expireTime),
      deliveries,
    });
    const subject = dispatchSubject(requireChannelFor(platform).channel, message.lane);
    await bus.publish(streams.dispatch, subject, toBinary(DispatchBatchSchema, work), {
      id: `${_id}.${round}`,
    });
  };
}
