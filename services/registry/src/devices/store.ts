import { BelfryError, Code } from "@belfry/contracts";
import type { IdentifierKind } from "@belfry/contracts/registry/v1/device";
import { DEVICE_INDEXES, type DeviceDocument, deviceCollection, identifiedBy } from "@belfry/devices";
import type { Collection, Db } from "mongodb";
import { releaseAddresses } from "./address-keys.ts";
import { type Edit, writeEdits } from "./write-edits.ts";

const MAX_EDITS_PER_WRITE = 1000;
/** Also the most devices of one user that share user-level tags. */
const MAX_DEVICES_FOUND = 1000;
const WRITES_AT_ONCE = 2;

/** Each conflict means that another write went through, so only a crowd on one device gets this far. */
const MAX_TRIES = 100;

interface Pending extends Edit {
  tries: number;
  /** Shares no write with another edit of its device. */
  isAlone?: boolean;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/**
 * An edit of a device is a function of the whole document, applied by compare-and-set, and so atomic. Edits that
 * arrive while a write is under way share the next one. Whoever writes to `collection` itself must raise `revision`.
 */
export class Devices {
  #queue: Pending[] = [];
  /** Devices that a write is under way for. Their next edits wait, and so keep their order. */
  readonly #busy = new Set<string>();
  #writes = 0;
  #scheduled = false;

  private constructor(readonly collection: Collection<DeviceDocument>) {}

  static async open(db: Db): Promise<Devices> {
    const collection = deviceCollection(db);
    await collection.createIndexes(DEVICE_INDEXES);
    return new Devices(collection);
  }

  /**
   * Resolves once the change is stored. `change` may run more than once, and must throw before it changes
   * anything or not at all. An unknown device comes without installations, and one left without any is
   * deleted. `claim` is the key of an address that `change` registers: any other device loses it.
   */
  edit<Result>(hwid: string, change: (device: DeviceDocument) => Result, claim?: string): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ hwid, change, claim, tries: 0, resolve, reject });
      this.#schedule();
    });
  }

  /** The devices with an installation that has an identifier. */
  find(application: string, kind: IdentifierKind, value: string): Promise<DeviceDocument[]> {
    return this.collection
      .find(identifiedBy(application, kind, [value]), { limit: MAX_DEVICES_FOUND })
      .toArray();
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      while (this.#writes < WRITES_AT_ONCE && this.#startWrite());
    });
  }

  #startWrite(): boolean {
    const taken: Pending[] = [];
    this.#queue = this.#queue.filter((edit) => {
      const waits = taken.length === MAX_EDITS_PER_WRITE || this.#busy.has(edit.hwid);
      if (waits) return true;
      taken.push(edit);
      // Such edits stand at the front of the queue, so none of this device has been taken yet.
      if (edit.isAlone) this.#busy.add(edit.hwid);
      return false;
    });
    if (taken.length === 0) return false;

    this.#writes++;
    for (const { hwid } of taken) this.#busy.add(hwid);
    this.#write(taken)
      .catch((error) => {
        for (const edit of taken) edit.reject(error);
      })
      .finally(() => {
        for (const { hwid } of taken) this.#busy.delete(hwid);
        this.#writes--;
        this.#schedule();
      });
    return true;
  }

  async #write(edits: Pending[]): Promise<void> {
    const { results, contested, crowded } = await writeEdits(this.collection, edits);
    for (const edit of edits) edit.isAlone ||= crowded.has(edit);
    const again = edits.filter((edit) => {
      const result = results.get(edit);
      if (result?.status === "fulfilled") edit.resolve(result.value);
      else if (result !== undefined) edit.reject(result.reason);
      else if (++edit.tries < MAX_TRIES) return true;
      else
        edit.reject(
          new BelfryError(Code.Unavailable, "the device is being changed by many callers; try again"),
        );
      return false;
    });
    await this.#release(contested);
    this.#queue = [...again, ...this.#queue];
  }

  /** Takes addresses from their present owners. If that meets a conflict, the claim's next try comes here again. */
  async #release(claimants: ReadonlyMap<string, string>): Promise<void> {
    if (claimants.size === 0) return;
    const owners = await this.collection
      .find({ addressKeys: { $in: [...claimants.keys()] } }, { projection: { hwid: 1 } })
      .toArray();
    const change = (device: DeviceDocument): void =>
      releaseAddresses(device, (key) => (claimants.get(key) ?? device.hwid) !== device.hwid);
    await writeEdits(
      this.collection,
      owners.map(({ hwid }) => ({ hwid, change })),
    );
  }
}
