import { randomUUID } from "node:crypto";
import { fromJsonString } from "@bufbuild/protobuf";
import { BelfryError } from "./error.ts";
import {
  type NotifyRequest as EncodableRequest,
  type NotifyRequestJson,
  NotifyRequestSchema,
} from "./gen/belfry/messaging/v1/messaging_pb.ts";

/** The v2 notify request, as protobuf's JSON spells it. */
export type NotifyRequest = NotifyRequestJson;

/** Checks a request's shape and gives it an idempotency key, which a failure of `send` then carries. */
export async function withKey<T>(
  json: NotifyRequest,
  send: (request: EncodableRequest) => Promise<T>,
): Promise<T> {
  const request = read(json);
  request.requestId ||= randomUUID();
  try {
    return await send(request);
  } catch (error) {
    if (error instanceof BelfryError) error.requestId = request.requestId;
    throw error;
  }
}

function read(json: NotifyRequest): EncodableRequest {
  try {
    // By way of text, so that a field which is undefined counts as absent.
    return fromJsonString(NotifyRequestSchema, JSON.stringify(json));
  } catch (cause) {
    throw new BelfryError("invalid_argument", (cause as Error).message, { cause });
  }
}
