import { type BelfryError, Code, headersOf, invalid, parseJson } from "@belfry/contracts";
import { type Host, MAX_REQUEST_BYTES, publicError } from "@belfry/runtime";
import type { JsonValue } from "@bufbuild/protobuf";
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from "fastify";

/** How an API words a failure. `status` is the HTTP status that the error would have in a plain REST API. */
export type ErrorEnvelope = (reply: FastifyReply, error: BelfryError, status: number) => FastifyReply;

const HTTP_STATUS: Record<Code, number> = {
  [Code.Canceled]: 499,
  [Code.InvalidArgument]: 400,
  [Code.DeadlineExceeded]: 504,
  [Code.NotFound]: 404,
  [Code.AlreadyExists]: 409,
  [Code.PermissionDenied]: 403,
  [Code.ResourceExhausted]: 429,
  [Code.FailedPrecondition]: 400,
  [Code.Unimplemented]: 501,
  [Code.Internal]: 500,
  [Code.Unavailable]: 503,
  [Code.Unauthenticated]: 401,
};

/** Sets up a vendor's routes: bodies are taken whatever their Content-Type, which real clients get wrong. */
export function acceptAnyBody(host: Host, app: FastifyInstance, envelope: ErrorEnvelope): void {
  app.addHook("onRequest", async ({ raw }) => {
    raw.headers["content-type"] = "application/json";
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("application/json", { parseAs: "buffer" }, (_, body, done) => done(null, body));

  app.setErrorHandler((error: FastifyError, _, reply) => {
    if (error.statusCode === 413) {
      return envelope(reply, invalid(`the body is larger than ${MAX_REQUEST_BYTES} bytes`), 413);
    }
    const known = error.statusCode === 400 ? invalid(error.message) : publicError(host, error);
    return envelope(reply.headers(headersOf(known)), known, HTTP_STATUS[known.code] ?? 500);
  });
}

export function jsonBody({ body }: FastifyRequest): JsonValue {
  return parseJson(body instanceof Uint8Array ? body : new Uint8Array());
}
