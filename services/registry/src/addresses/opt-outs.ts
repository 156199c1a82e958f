import { OptOut } from "@belfry/contracts/registry/v1/address";
import { isDuplicateKey } from "@belfry/runtime";
import type { Collection, Db } from "mongodb";

interface OptOutDocument {
  /** As `optOutKey` gives it. The address itself is not kept, so this may outlast its device's deletion. */
  _id: string;
  optOut: OptOut;
  time: Date;
}

/** What the owners of addresses have refused. */
export class OptOuts {
  readonly #collection: Collection<OptOutDocument>;

  constructor(db: Db) {
    this.#collection = db.collection("opt_outs");
  }

  /** Providers repeat and reorder their news, so what was said last stands. */
  async set(key: string, optOut: OptOut, at: number): Promise<void> {
    const time = new Date(at);
    const write = (upsert: boolean): Promise<unknown> =>
      this.#collection.updateOne({ _id: key, time: { $lte: time } }, { $set: { optOut, time } }, { upsert });
    await write(true).catch((error) => (isDuplicateKey(error) ? write(false) : Promise.reject(error)));
  }

  /** As `set`, but it never takes back a wider opt-out. */
  async widen(key: string, optOut: OptOut, at: number): Promise<void> {
    const [current = OptOut.NONE] = await this.get([key]);
    if (optOut >= current) await this.set(key, optOut, at);
  }

  async get(keys: string[]): Promise<OptOut[]> {
    const found = await this.#collection
      .find({ _id: { $in: keys } }, { batchSize: keys.length + 1 })
      .toArray();
    const byKey = new Map(found.map(({ _id, optOut }) => [_id, optOut]));
    return keys.map((key) => byKey.get(key) ?? OptOut.NONE);
  }
}
