import { dateOf } from "@belfry/contracts";
import { IdentifierKind } from "@belfry/contracts/registry/v1/device";
import {
  type AddToInboxesRequest,
  InboxContentSchema,
  InboxStatus,
} from "@belfry/contracts/registry/v1/inbox";
import { identifiedBy, installationOf, userIdOf } from "@belfry/devices";
import type { Clock } from "@belfry/runtime";
import { toBinary } from "@bufbuild/protobuf";
import { type AnyBulkWriteOperation, Binary, type Collection, type Db } from "mongodb";
import type { Devices } from "../devices/store.ts";

export interface EntryDocument {
  /** The message and the owner, so that a repeat or a user's second device adds nothing. */
  _id: string;
  /** As `ownerOf` gives it. */
  owner: string;
  message: string;
  series?: string;
  order: number;
  /** `belfry.registry.v1.InboxContent`. */
  content: Binary;
  status: InboxStatus;
  /** The owner's devices that the message went to. None is left if all those deliveries were cancelled. */
  hwids: string[];
  sendTime: Date;
  expireTime: Date;
}

const MAX_ENTRIES_SHOWN = 1000;

/** Whose inbox a device has. Pushwoosh's SDKs give the hwid as the user id when nobody is signed in. */
export function ownerOf(application: string, hwid: string, userId = hwid): string {
  return userId === hwid ? `${application}/device/${hwid}` : `${application}/user/${userId}`;
}

const idOf = (message: string, owner: string): string => `${message}/${owner}`;

export class Inboxes {
  private constructor(
    private readonly entries: Collection<EntryDocument>,
    /** The codes of deleted messages. One write withdraws any number of entries, even those still on their way. */
    private readonly withdrawals: Collection<{ _id: string }>,
    private readonly counters: Collection<{ _id: string; last: number }>,
    private readonly devices: Devices,
    private readonly clock: Clock,
  ) {}

  static async open(db: Db, devices: Devices, clock: Clock): Promise<Inboxes> {
    const entries = db.collection<EntryDocument>("inbox");
    await entries.createIndexes([
      { name: "owner", key: { owner: 1, order: -1 } },
      { name: "expiry", key: { expireTime: 1 }, expireAfterSeconds: 0 },
    ]);
    return new Inboxes(
      entries,
      db.collection("inbox_withdrawals"),
      db.collection("inbox_order"),
      devices,
      clock,
    );
  }

  /** By hwid, for those of some devices that the application has. */
  async ownersOf(application: string, hwids: string[]): Promise<Map<string, string>> {
    const found = await this.devices.collection
      .find(identifiedBy(application, IdentifierKind.HWID, hwids), {
        projection: { hwid: 1, "installations.application": 1, "installations.identifiers": 1 },
        hint: "hwid",
        batchSize: hwids.length + 1,
      })
      .toArray();
    return new Map(
      found.map((device) => {
        const installation = installationOf(device, application);
        return [device.hwid, ownerOf(application, device.hwid, installation && userIdOf(installation))];
      }),
    );
  }

  async add({ application, messageCode: message, series, additions }: AddToInboxesRequest): Promise<void> {
    const recipients = additions.flatMap(({ hwids }) => hwids);
    const [owners, order] = await Promise.all([this.ownersOf(application, recipients), this.#nextOrder()]);
    const sendTime = new Date(this.clock.now());
    const operations = additions.flatMap(({ hwids, content, expireTime }) => {
      if (content === undefined) return [];
      const entry = {
        message,
        series: series || undefined,
        order,
        content: new Binary(toBinary(InboxContentSchema, content)),
        status: InboxStatus.DELIVERED,
        sendTime,
        expireTime: dateOf(expireTime),
      };
      return hwids.flatMap((hwid): AnyBulkWriteOperation<EntryDocument> | [] => {
        const owner = owners.get(hwid);
        if (owner === undefined) return [];
        const update = { $setOnInsert: { ...entry, owner }, $addToSet: { hwids: hwid } };
        return { updateOne: { filter: { _id: idOf(message, owner) }, update, upsert: true } };
      });
    });
    if (operations.length > 0) await this.entries.bulkWrite(operations, { ordered: false });
  }

  async #nextOrder(): Promise<number> {
    const counter = await this.counters.findOneAndUpdate(
      { _id: "last" },
      { $inc: { last: 1 } },
      { upsert: true, returnDocument: "after" },
    );
    return counter?.last ?? 0;
  }

  /** An inbox, newest first. Whatever has been withdrawn or cancelled has the status `DELETED`. */
  async read(owner: string): Promise<EntryDocument[]> {
    const entries = await this.entries
      .find(
        { owner, expireTime: { $gt: new Date(this.clock.now()) } },
        { sort: { order: -1 }, limit: MAX_ENTRIES_SHOWN, hint: "owner" },
      )
      .toArray();
    if (entries.length === 0) return [];
    const codes = entries.flatMap(({ message, series }) => (series ? [message, series] : message));
    const withdrawn = new Set(await this.withdrawals.distinct("_id", { _id: { $in: codes } }));
    return entries.map((entry) => {
      const { message, series = message, hwids } = entry;
      const isGone = withdrawn.has(message) || withdrawn.has(series) || hwids.length === 0;
      return isGone ? { ...entry, status: InboxStatus.DELETED } : entry;
    });
  }

  /** `entry` is an order or a message's code. False if the inbox has no such entry. */
  async advance(owner: string, entry: string, status: InboxStatus): Promise<boolean> {
    const filter = /^\d+$/.test(entry)
      ? { owner, order: Number(entry) }
      : { _id: idOf(entry.toUpperCase(), owner), owner };
    return (await this.entries.updateOne(filter, { $max: { status } })).matchedCount === 1;
  }

  async withdraw(message: string): Promise<void> {
    await this.withdrawals.replaceOne({ _id: message }, {}, { upsert: true });
  }

  /** Takes back what was added for deliveries that were then cancelled. */
  async takeBack(application: string, message: string, hwids: string[]): Promise<void> {
    // Most messages are in no inbox, and their devices need not be read. "0" is the character after "/".
    if ((await this.entries.findOne({ _id: { $gt: `${message}/`, $lt: `${message}0` } })) === null) return;
    const ids = [...(await this.ownersOf(application, hwids)).values()].map((owner) => idOf(message, owner));
    await this.entries.updateMany({ _id: { $in: ids } }, { $pullAll: { hwids } });
  }

  async erase(owner: string): Promise<void> {
    await this.entries.deleteMany({ owner });
  }
}
