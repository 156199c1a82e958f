import type { Lane } from "@belfry/contracts/common/v1/channel";
import type { Platform } from "@belfry/contracts/common/v1/platform";
import type { Collection, Db, Decimal128, IndexDescription, ObjectId } from "mongodb";

/** A tag's value in the form that queries compare; see `tag-types.ts`. */
export type Comparable = number | string | boolean | Decimal128 | string[];

/** Tag values by tag id. Names never become field names, so every name is safe. */
export interface TagBag {
  tags: Record<string, Comparable>;
  /** The value as it was given, where that differs from its comparable form. Not indexed. */
  spellings?: Record<string, string | string[]>;
}

/** A device with all its installations, so that one query can test an audience and one write is atomic. */
export interface DeviceDocument extends TagBag {
  /** Ascending, which makes paging cheap. */
  _id: ObjectId;
  /** Goes up with every write, which is a compare-and-set on it. */
  revision: number;
  hwid: string;
  platform: Platform;
  /** An IANA name, or an offset such as `+05:45`. */
  timeZone?: string;
  location?: { point: [longitude: number, latitude: number]; time: Date };
  installations: InstallationDocument[];
  events?: EventDocument[];
  /** By application: the capped messages of the last 90 days, oldest first. See `sends.ts`. */
  sends?: Record<string, { message: string; lane: Lane; time: Date }[]>;
  /** A digest of each application and address. Its unique index gives an address one owner. */
  addressKeys?: string[];
}

export interface InstallationDocument extends TagBag {
  application: string;
  /** Each as `identifierKey` gives it. The user id is among them. */
  identifiers?: string[];
  /** The revision of the user whose user-level tags are copied here. */
  userRevision?: number;
  address?: AddressDocument;
  retireReason?: string;
  /** A number or a glyph. */
  badge?: string;
  /** The latest messages that changed the badge, so that none changes it twice. */
  badgeMessages?: string[];
}

export interface AddressDocument {
  value: string;
  /** Differs for every registration, so that news about an earlier one can be told apart. */
  registerTime: Date;
  expireTime?: Date;
  /** The provider's last answer, kept only from the first time that it drops a notification. */
  answer?: { time: Date; dropped: boolean };
}

export interface EventDocument {
  /** As `eventKey` gives it. */
  key: string;
  count: number;
  /** Oldest first: `n` occurrences at the time `t`. See `events.ts` for its bound. */
  history: { t: Date; n: number }[];
}

export function deviceCollection(db: Db): Collection<DeviceDocument> {
  return db.collection("devices");
}

/** The order in which an application's recipients are paged. */
export const PAGING_INDEX = "paging";

export const DEVICE_INDEXES: IndexDescription[] = [
  { name: "hwid", key: { hwid: 1 }, unique: true },
  { name: "address", key: { addressKeys: 1 }, unique: true, sparse: true },
  { name: PAGING_INDEX, key: { "installations.application": 1, platform: 1, _id: 1 } },
  { name: "identifiers", key: { "installations.identifiers": 1 }, sparse: true },
  { name: "events", key: { "events.key": 1 }, sparse: true },
  { name: "location", key: { "location.point": "2dsphere" } },
  { name: "expiry", key: { "installations.address.expireTime": 1 }, sparse: true },
  { name: "tags", key: { "$**": 1 }, wildcardProjection: { tags: 1, "installations.tags": 1 } },
];

export function installationOf<Installation extends { application: string }>(
  device: { installations: Installation[] },
  application: string,
): Installation | undefined {
  return device.installations.find((installation) => installation.application === application);
}

/** When the provider dropped a notification to an address, if that was its last answer. */
export function dropTimeOf({ answer }: AddressDocument): Date | undefined {
  return answer?.dropped ? answer.time : undefined;
}
