import { OptOut } from "@belfry/contracts/registry/v1/address";
import { isDuplicateKey } from "@belfry/runtime";
import type { Collection, Db } from "mongodb";

interface OptOutDocument {
  /** As `optOutKey` gives it. The address itself is not kept, so this may outlast its device's deletion. */
  _id: string;
  optOut: OptOut;
  time: Date;
}

const KINDS = [OptOut.MARKETING, OptOut.ALL];

/** What the owners of addresses have refused. */
export class OptOuts {
  readonly #collection: Collection<OptOutDocument>;

  constructor(db: Db) {
    this.#collection = db.collection("opt_outs");
  }

  /** Providers repeat and reorder their news, so what was said last stands. An opt-out among `spared` stays anyway. */
  async set(key: string, optOut: OptOut, at: number, spared: OptOut[] = []): Promise<void> {
    const time = new Date(at);
    const filter = { _id: key, time: { $lte: time }, optOut: { $nin: spared } };
    const write = (upsert: boolean): Promise<unknown> =>
      this.#collection.updateOne(filter, { $set: { optOut, time } }, { upsert });
    await write(true).catch((error) => (isDuplicateKey(error) ? write(false) : Promise.reject(error)));
  }

  /** As `set`, but it never takes back a wider opt-out. */
  widen(key: string, optOut: OptOut, at: number): Promise<void> {
    return this.set(
      key,
      optOut,
      at,
      KINDS.filter((kind) => kind > optOut),
    );
  }

  /** Ends one kind of opt-out, and leaves any other. */
  takeBack(key: string, optOut: OptOut, at: number): Promise<void> {
    return this.set(
      key,
      OptOut.NONE,
      at,
      KINDS.filter((kind) => kind !== optOut),
    );
  }

  async get(keys: string[]): Promise<OptOut[]> {
    const found = await this.#collection
      .find({ _id: { $in: keys } }, { batchSize: keys.length + 1 })
      .toArray();
    const byKey = new Map(found.map(({ _id, optOut }) => [_id, optOut]));
    return keys.map((key) => byKey.get(key) ?? OptOut.NONE);
  }
}
