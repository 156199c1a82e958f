import type { Lane } from "@belfry/contracts/common/v1/channel";
import type { Binary, Collection, Db } from "mongodb";
import type { Totals } from "./batch.ts";

export interface MessageDocument {
  /** The message's code. */
  _id: string;
  /** The applications that it can reach, or else the one that its request named. */
  applications: string[];
  lane: Lane;
  /** `belfry.segmentation.v1.Selection` and `belfry.dispatch.v1.MessageContent`. */
  selection: Binary;
  content: Binary;
  requestId?: string;
  /** The idempotency key with what it is unique within. */
  requestKey?: string;
  createTime: Date;
  startTime: Date;
  expireTime: Date;
  /** When a scheduler should next look at it. Every unfinished message has one, so none is forgotten. */
  dueTime?: Date;
  finishTime?: Date;
  problem?: string;
  /** Copied from the ledger when it is done. */
  totals?: Totals;
}

export type MessageSummary = Omit<MessageDocument, "selection" | "content">;

/** How long a due message is left to the scheduler that took it. */
const TURN_MS = 10_000;

const SUMMARY = { selection: 0, content: 0 };

/** The accepted messages. */
export class Messages {
  private constructor(private readonly collection: Collection<MessageDocument>) {}

  static async open(db: Db): Promise<Messages> {
    const collection = db.collection<MessageDocument>("messages");
    await collection.createIndexes([
      { name: "request", key: { requestKey: 1 }, unique: true, sparse: true },
      { name: "due", key: { lane: 1, dueTime: 1 }, partialFilterExpression: { dueTime: { $exists: true } } },
      { name: "listing", key: { applications: 1, createTime: -1, _id: -1 } },
    ]);
    return new Messages(collection);
  }

  async insert(message: MessageDocument): Promise<void> {
    await this.collection.insertOne(message);
  }

  get(code: string): Promise<MessageDocument | null> {
    return this.collection.findOne({ _id: code });
  }

  summary(code: string): Promise<MessageSummary | null> {
    return this.collection.findOne({ _id: code }, { projection: SUMMARY });
  }

  /** The message with a request key. The empty write waits until a concurrent insert of it is durable. */
  confirm(requestKey: string): Promise<MessageSummary | null> {
    return this.collection.findOneAndUpdate(
      { requestKey },
      { $set: { requestKey } },
      { projection: SUMMARY },
    );
  }

  /** Newest first, from the one after `before`. */
  list(
    filter: { applications: string; requestKey?: string },
    before: MessageSummary | null,
    limit: number,
  ): Promise<MessageSummary[]> {
    const older = before && {
      createTime: { $lte: before.createTime },
      $or: [{ createTime: { $lt: before.createTime } }, { _id: { $lt: before._id } }],
    };
    return this.collection
      .find({ ...filter, ...older }, { projection: SUMMARY, sort: { createTime: -1, _id: -1 }, limit })
      .toArray();
  }

  /** Takes the message that has been due longest. No other scheduler is given it for a while. */
  takeDue(lane: Lane, now: number): Promise<MessageDocument | null> {
    return this.collection.findOneAndUpdate(
      { lane, dueTime: { $lte: new Date(now) } },
      { $set: { dueTime: new Date(now + TURN_MS) } },
      // A turn that is lost only brings the message up again sooner.
      { sort: { dueTime: 1 }, returnDocument: "after", writeConcern: { w: 1 } },
    );
  }

  /** Makes unfinished messages due at `time` at the latest. */
  async wake(codes: string[], time: number): Promise<void> {
    const dueTime = new Date(time);
    await this.collection.updateMany(
      { _id: { $in: codes }, dueTime: { $gt: dueTime } },
      { $set: { dueTime } },
    );
  }

  /** Makes a message due later, unless somebody has changed its due time since it was read. */
  async postpone({ _id, dueTime }: MessageDocument, time: number): Promise<void> {
    await this.collection.updateOne({ _id, dueTime }, { $set: { dueTime: new Date(time) } });
  }

  async recordProblem(code: string, problem: string): Promise<void> {
    await this.collection.updateOne({ _id: code }, { $set: { problem } });
  }

  async finish(code: string, totals: Totals, now: number): Promise<void> {
    await this.collection.updateOne(
      { _id: code, finishTime: { $exists: false } },
      { $set: { totals, finishTime: new Date(now) }, $unset: { dueTime: "" } },
    );
  }
}
