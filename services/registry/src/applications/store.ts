import { randomBytes } from "node:crypto";
import { BelfryError, Code, enumName, notFound } from "@belfry/contracts";
import { type Channel, ChannelSchema } from "@belfry/contracts/common/v1/channel";
import {
  type Credentials,
  CredentialsSchema,
  type Environment,
} from "@belfry/contracts/registry/v1/application";
import { Cache, type Caller, type Clock, isDuplicateKey, type Reach, withNewCode } from "@belfry/runtime";
import type { QuietHours } from "@belfry/time";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import type { Collection, Db, Document, UpdateFilter } from "mongodb";
import type { Sealed, Vault } from "./vault.ts";

/** What an admin may change. Null or absent: the default. */
export interface Settings {
  name: string;
  openDeviceApi: boolean;
  restMs?: number;
  timeZone?: string;
  quietHours?: QuietHours | null;
  frequencyCap?: { days: number; count: number } | null;
  alias?: string | null;
}

export interface ApplicationDocument extends Settings {
  /** The application's code. */
  _id: string;
  environment: Environment;
  createTime: Date;
  /** Made with the first credentials. */
  linkKey?: Sealed;
  /** By the channel's name. */
  channels: Record<string, ChannelDocument>;
}

export interface ChannelDocument {
  revision?: number;
  credentials?: Sealed;
  credentialsUpdateTime?: Date;
  pause?: PauseDocument;
}

export interface PauseDocument {
  reason: string;
  detail: string;
  startTime: Date;
  retryTime?: Date;
}

export interface PauseCount {
  _id: { channel: string; reason: string };
  count: number;
}

/** A sealed value, and where it is. */
interface StoredSecret {
  code: string;
  path: string;
  label: string;
  sealed: Sealed;
}

/** Device calls are many, and may act on settings that are this old. */
const CACHE_MS = 1000;

/** The pauses that new credentials end. Throttling and a block are about the sender, whatever it signs in with. */
const CREDENTIAL_PAUSES = [
  "no_credentials",
  "credentials_refused",
  "credentials_unusable",
  "sign_in_unavailable",
  "sends_refused",
];

const nameOf = (channel: Channel): string => enumName(ChannelSchema, channel);
const pathOf = (channel: Channel): string => `channels.${nameOf(channel)}`;

const LINKS = "links";

/** What a channel's credentials, or the key for `LINKS`, are sealed under. */
const labelOf = (code: string, name: string): string => `${code}/${name}`;

export class Applications {
  readonly #collection: Collection<ApplicationDocument>;
  readonly #recent: Cache<ApplicationDocument>;

  private constructor(
    db: Db,
    private readonly clock: Clock,
    private readonly vault: Vault,
  ) {
    this.#collection = db.collection("applications");
    this.#recent = new Cache(clock, CACHE_MS, (code) => this.get(code));
  }

  static async open(db: Db, clock: Clock, vault: Vault): Promise<Applications> {
    const applications = new Applications(db, clock, vault);
    await applications.#collection.createIndex(
      { alias: 1 },
      { name: "alias", unique: true, partialFilterExpression: { alias: { $gt: "" } } },
    );
    return applications;
  }

  create(
    fields: Pick<ApplicationDocument, "name" | "environment" | "openDeviceApi">,
  ): Promise<ApplicationDocument> {
    return withNewCode(async (_id) => {
      const application = { _id, ...fields, createTime: new Date(this.clock.now()), channels: {} };
      await this.#collection.insertOne(application);
      return application;
    });
  }

  async get(code: string): Promise<ApplicationDocument> {
    const application = await this.#collection.findOne({ _id: code });
    if (application === null) throw notFound("application", code);
    return application;
  }

  /** An application that the key does not reach is not found, so that nobody learns its code from an alias. */
  async withAlias(alias: string, caller: Caller): Promise<ApplicationDocument> {
    const application = await this.#collection.findOne({ alias });
    if (application === null || !caller.reaches(application._id)) throw notFound("application", alias);
    return application;
  }

  getRecent(code: string): Promise<ApplicationDocument> {
    return this.#recent.get(code);
  }

  list(reach: Reach, after: string, limit: number): Promise<ApplicationDocument[]> {
    const _id = { $gt: after, $in: reach.allApplications ? undefined : reach.applications };
    return this.#collection.find({ _id }, { sort: { _id: 1 }, limit }).toArray();
  }

  /** Undefined fields keep their values. */
  update(code: string, settings: Partial<Settings>): Promise<ApplicationDocument> {
    return this.#update(code, { $set: settings }).catch((error) => {
      throw isDuplicateKey(error)
        ? new BelfryError(Code.AlreadyExists, "another application has this alias")
        : error;
    });
  }

  /** The new revision tells dispatchers that what they knew of the pause no longer holds. */
  resume(code: string, channel: Channel): Promise<ApplicationDocument> {
    const path = pathOf(channel);
    return this.#update(code, { $inc: { [`${path}.revision`]: 1 }, $unset: { [`${path}.pause`]: "" } });
  }

  setCredentials(code: string, channel: Channel, credentials: Credentials): Promise<ApplicationDocument> {
    const path = pathOf(channel);
    const sealed = this.vault.seal(labelOf(code, nameOf(channel)), toBinary(CredentialsSchema, credentials));
    const linkKey = this.vault.seal(labelOf(code, LINKS), randomBytes(32));
    const $set = {
      // One that was sealed under a lost encryption key is replaced.
      linkKey: { $cond: [{ $in: ["$linkKey.keyId", this.vault.keyIds] }, "$linkKey", { $literal: linkKey }] },
      [`${path}.credentials`]: { $literal: sealed },
      [`${path}.credentialsUpdateTime`]: new Date(this.clock.now()),
      [`${path}.revision`]: { $add: [{ $ifNull: [`$${path}.revision`, 0] }, 1] },
      [`${path}.pause`]: {
        $cond: [{ $in: [`$${path}.pause.reason`, CREDENTIAL_PAUSES] }, "$$REMOVE", `$${path}.pause`],
      },
    };
    return this.#update(code, [{ $set }]);
  }

  credentialsOf(application: ApplicationDocument, channel: Channel): Credentials | undefined {
    const sealed = application.channels[nameOf(channel)]?.credentials;
    return (
      sealed &&
      fromBinary(CredentialsSchema, this.vault.open(labelOf(application._id, nameOf(channel)), sealed))
    );
  }

  linkKeyOf({ _id, linkKey }: ApplicationDocument): Uint8Array | undefined {
    return linkKey && this.vault.open(labelOf(_id, LINKS), linkKey);
  }

  async underPreviousKey(): Promise<StoredSecret[]> {
    const secrets: StoredSecret[] = [];
    for await (const { _id: code, linkKey, channels } of this.#collection.find()) {
      const add = (name: string, path: string, sealed: Sealed | undefined): void => {
        if (sealed && this.vault.isUnderPreviousKey(sealed))
          secrets.push({ code, path, label: labelOf(code, name), sealed });
      };
      add(LINKS, "linkKey", linkKey);
      for (const [name, { credentials }] of Object.entries(channels))
        add(name, `channels.${name}.credentials`, credentials);
    }
    return secrets;
  }

  /** Seals a value under the current key, unless it has been replaced since it was read. */
  async reseal({ code, path, label, sealed }: StoredSecret): Promise<void> {
    await this.#collection.updateOne(
      { _id: code, [`${path}.data`]: sealed.data },
      { $set: { [path]: this.vault.seal(label, this.vault.open(label, sealed)) } },
    );
  }

  /** Records a pause, unless one that lasts longer is there. It keeps the start time of one that it extends. */
  async beginPause(
    code: string,
    channel: Channel,
    revision: number,
    { reason, detail, retryTime }: Omit<PauseDocument, "startTime">,
  ): Promise<void> {
    const path = pathOf(channel);
    const pause = `${path}.pause`;
    const shorter = retryTime && {
      $or: [{ [pause]: { $exists: false } }, { [`${pause}.retryTime`]: { $lte: retryTime } }],
    };
    await this.#collection.updateOne(
      { _id: code, [`${path}.revision`]: revision || null, ...shorter },
      {
        $set: { [`${pause}.reason`]: reason, [`${pause}.detail`]: detail, [`${pause}.retryTime`]: retryTime },
        $min: { [`${pause}.startTime`]: new Date(this.clock.now()) },
        ...(retryTime === undefined && { $unset: { [`${pause}.retryTime`]: "" } }),
      },
    );
  }

  /** Clears a pause whose retry time has passed. */
  async endPause(code: string, channel: Channel, revision: number): Promise<void> {
    const path = pathOf(channel);
    await this.#collection.updateOne(
      {
        _id: code,
        [`${path}.revision`]: revision,
        [`${path}.pause.retryTime`]: { $lte: new Date(this.clock.now()) },
      },
      { $unset: { [`${path}.pause`]: "" } },
    );
  }

  /** How many applications have each kind of pause, of those that last beyond a time. */
  countPauses(time: number): Promise<PauseCount[]> {
    return this.#collection
      .aggregate<PauseCount>([
        { $project: { channel: { $objectToArray: "$channels" } } },
        { $unwind: "$channel" },
        {
          $match: {
            "channel.v.pause": { $exists: true },
            "channel.v.pause.retryTime": { $not: { $lte: new Date(time) } },
          },
        },
        { $group: { _id: { channel: "$channel.k", reason: "$channel.v.pause.reason" }, count: { $sum: 1 } } },
      ])
      .toArray();
  }

  async #update(
    code: string,
    update: UpdateFilter<ApplicationDocument> | Document[],
  ): Promise<ApplicationDocument> {
    const application = await this.#collection.findOneAndUpdate({ _id: code }, update, {
      returnDocument: "after",
    });
    if (application === null) throw notFound("application", code);
    this.#recent.forget(code);
    return application;
  }
}
