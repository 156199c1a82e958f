import { badgeChanges, requireChannelFor } from "@belfry/channels";
import { DispatchBatchSchema, MessageContentSchema } from "@belfry/contracts/dispatch/v1/dispatch";
import type { DeviceService } from "@belfry/contracts/registry/v1/device";
import { type Bus, type Client, type Clock, dispatchSubject, streams } from "@belfry/runtime";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { timestampFromDate } from "@bufbuild/protobuf/wkt";
import { openSlots } from "./batch.ts";
import type { HandOut } from "./ledger.ts";
import type { MessageDocument } from "./messages.ts";

/** Puts what is left of a batch on the bus. Safe to repeat. */
export type Publish = (message: MessageDocument, handOut: HandOut) => Promise<void>;

export function publisher(clock: Clock, bus: Bus, devices: Client<typeof DeviceService>): Publish {
  return async (message, { batch, recipients }) => {
    const { _id, sequence, round, application, platform, retries } = batch;
    const messageCode = message._id;
    const content = fromBinary(MessageContentSchema, message.content.value());
    const deliveries = openSlots(batch, clock.now()).flatMap((slot) => {
      const recipient = recipients[slot];
      return recipient ? { slot, recipient, attempts: retries[slot]?.attempts, badge: "" } : [];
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
