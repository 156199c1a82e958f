// What the simulators of e-mail, SMS and chat services share.
import { randomBytes, randomInt } from "node:crypto";
import type { Reply, Request } from "./server.ts";

export const hex = (digits: number): string => randomBytes(digits).toString("hex").slice(0, digits);

export const digits = (count: number): string =>
  Array.from({ length: count }, (_, index) => randomInt(index ? 0 : 1, 10)).join("");

/** `lost` takes the message, and then drops the connection without an answer. */
export type Scripted = Reply | "lost";

/** Answers as scripted. `take` accepts the message and gives the simulator's own reply. */
export function follow(scripted: Scripted | undefined, take: () => Reply): Reply {
  if (scripted !== undefined && scripted !== "lost") return scripted;
  const reply = take();
  return scripted === "lost" ? "reset" : reply;
}

/** Undefined unless the request says that its body is JSON, and it is. */
export function jsonBody({ header, body }: Request): unknown {
  try {
    return /^application\/json\b/i.test(header("content-type")) ? JSON.parse(body.toString()) : undefined;
  } catch {
    return undefined;
  }
}

export const FORM = "application/x-www-form-urlencoded";

/** Empty unless the request says that its body is a form. */
export function formBody({ header, body }: Request): URLSearchParams {
  return new URLSearchParams(header("content-type").startsWith(FORM) ? body.toString() : "");
}

/** How a customer has answered a callback. */
export interface Answer {
  status: number;
  body: string;
}

/** Makes a provider's request to its customer, who must be on this machine. */
export async function callBack(url: string, request: RequestInit): Promise<Answer> {
  if (!["127.0.0.1", "localhost", "[::1]"].includes(new URL(url).hostname))
    throw new Error("a simulator calls back only on loopback");
  const response = await fetch(url, { method: "POST", redirect: "manual", ...request });
  return { status: response.status, body: await response.text() };
}
