import { plainJson } from "@belfry/contracts";
import { PayloadSchema } from "@belfry/contracts/messaging/v1/payload";
import { expect } from "vitest";
import type { App } from "./app.ts";
import type { Platform } from "./platform.ts";

export const base64 = (text: string) => Buffer.from(text).toString("base64");

/** The `response` of a v1 call that must succeed. */
export async function call(app: App, method: string, fields: object) {
  const { status_code, status_message, response } = await app.v1(method, fields);
  expect(status_code, status_message).toBe(200);
  return response;
}

export const createMessage = (app: App, notification: object, request = {}) =>
  call(app, "createMessage", { notifications: [{ content: "Hello", ...notification }], ...request });

export async function payloadOf({ api }: Platform, code: string) {
  return plainJson(PayloadSchema, (await api.messaging.getMessage({ code, includePayload: true })).payload);
}
