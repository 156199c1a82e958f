import { BelfryError, Code, messageOf } from "@belfry/contracts";
import { type Db, MongoClient, MongoError, MongoServerError } from "mongodb";
import type { Host } from "./service.ts";

export const DUPLICATE_KEY = 11_000;

/** Opens the database that the URL names, or `belfry`. Writes are acknowledged by a majority. */
export async function openMongo(host: Host, url: string): Promise<Db> {
  const client = new MongoClient(url, {
    writeConcern: { w: "majority", wtimeoutMS: 10_000 },
    serverSelectionTimeoutMS: 5000,
    socketTimeoutMS: 300_000,
    ignoreUndefined: true,
  });
  host.onStop(() => client.close());
  const db = client.db(/^[^/]+\/\/[^/]+\/[^?]/.test(url) ? undefined : "belfry");
  await client.connect().catch((error) => {
    throw new Error(`Cannot connect to MongoDB at BELFRY_MONGODB_URL: ${messageOf(error)}`);
  });
  host.readyWhen("mongodb", async () => (await db.command({ ping: 1 })).ok === 1);
  return db;
}

export function isDuplicateKey(error: unknown): boolean {
  return error instanceof MongoServerError && error.code === DUPLICATE_KEY;
}

/** What a caller is told of a fault of the database, or undefined if the error is something else. */
export function storeFault(error: unknown): BelfryError | undefined {
  if (error instanceof MongoServerError && error.codeName === "MaxTimeMSExpired") {
    return new BelfryError(Code.DeadlineExceeded, "the query did not finish in time", { cause: error });
  }
  return error instanceof MongoError
    ? new BelfryError(Code.Unavailable, "the database is unavailable; try again", { cause: error })
    : undefined;
}
