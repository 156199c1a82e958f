// What the simulators of the push providers share.
import { randomBytes } from "node:crypto";
import type { Reply } from "./server.ts";
import type { Received, Simulator } from "./simulator.ts";

/** A promise holds the request until it settles. If it gives nothing, the simulator then answers as it would have. */
export type Scripted = Reply | Promise<Reply | undefined>;

export interface PushSimulator<Own extends Received, Order = Scripted> extends Simulator<Own> {
  /** Each is used once, for a request to this address that has passed every check. */
  script(address: string, ...replies: Order[]): void;
  /** The app has been removed from the device. */
  unregister(address: string): void;
}

export type Json = Record<string, unknown>;

export const isObject = (value: unknown): value is Json =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isTextMap = (value: unknown): value is Record<string, string> =>
  isObject(value) && Object.values(value).every((each) => typeof each === "string");

/** Undefined for anything but a JSON object in UTF-8. */
export function objectIn(body: Buffer): Json | undefined {
  try {
    const json: unknown = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(body));
    return isObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

export const randomText = (bytes: number, encoding: "hex" | "base64url" = "base64url"): string =>
  randomBytes(bytes).toString(encoding);

/** What Android and Fire OS show: the system's notification, or else what Pushwoosh's SDK makes of the data. */
export function shownOnAndroid(data: Json, notification?: Json): { title: string; body: string } {
  const [title = "", body = ""] = notification
    ? [notification.title, notification.body]
    : [data.header, data.title];
  return { title: String(title), body: String(body) };
}
