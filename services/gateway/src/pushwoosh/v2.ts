import { BelfryError, Code, invalid, readJson } from "@belfry/contracts";
import { NotifyRequestSchema, NotifyResponseSchema } from "@belfry/contracts/messaging/v1/messaging";
import type { Host } from "@belfry/runtime";
import { toJson } from "@bufbuild/protobuf";
import type { FastifyPluginAsync } from "fastify";
import type { Backends } from "../backends.ts";
import { acceptAnyBody, jsonBody } from "../json-body.ts";

/** Pushwoosh's Messaging API v2, whose bodies are our own contracts as JSON. */
export function v2Routes(host: Host, { messaging }: Backends): FastifyPluginAsync {
  return async (app) => {
    acceptAnyBody(host, app, (reply, { code, message }, status) =>
      reply.status(status).send({ code, message, details: [] }),
    );
    app.addHook("onRequest", async ({ headers }) => {
      if (headers.authorization === undefined) {
        throw new BelfryError(
          Code.Unauthenticated,
          'an API key is required, as "Authorization: Token <key>"',
        );
      }
    });

    app.post("/notify", async (http) => {
      const request = readJson(NotifyRequestSchema, jsonBody(http));
      // Node reads header bytes as Latin-1, and the same key must match in a body or on the bus.
      const key = Buffer.from(String(http.headers["idempotency-key"] ?? ""), "latin1").toString();
      if (key && request.requestId && key !== request.requestId)
        throw invalid("Idempotency-Key and request_id differ");
      request.requestId ||= key;
      const response = await messaging.notify(request, { authorization: http.headers.authorization });
      return toJson(NotifyResponseSchema, response, { useProtoFieldName: true, alwaysEmitImplicit: true });
    });
  };
}
