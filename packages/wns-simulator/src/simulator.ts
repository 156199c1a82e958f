import { randomUUID } from "node:crypto";
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { createServer } from "node:https";
import type { AddressInfo, Socket } from "node:net";
import * as z from "zod";
import { createCertificate } from "./certificate.ts";
import { planChannelReply } from "./channel-endpoint.ts";
import { answerControl, CONTROL_PREFIX } from "./control-api.ts";
import { type Arrival, carryOut, jsonReply, readBody, send } from "./exchange.ts";
import { check, waitMs } from "./input.ts";
import { planTokenReply, TOKEN_PATH } from "./token-endpoint.ts";
import type { WnsSimulator, WnsSimulatorOptions } from "./types.ts";
import { World } from "./world.ts";

const IDLE_TIMEOUT_MS = 120_000;

const optionsSchema = z.strictObject({
  port: z.int().min(0).max(65_535).default(0),
  certificate: z.object({ cert: z.string(), key: z.string() }).optional(),
  secret: z.string().min(1).default(randomUUID),
  latencyMs: waitMs.default(0),
  now: z.custom<() => number>((value) => typeof value === "function", "expected a function").optional(),
  tokenLifetimeSeconds: z.int().min(1).default(86_400),
  recordLimit: z.int().min(0).default(100_000),
});

/** Starts WNS's token and channel endpoints on one HTTPS port of 127.0.0.1. The caller stops it. */
export async function startWnsSimulator(options: WnsSimulatorOptions = {}): Promise<WnsSimulator> {
  const { port, certificate, now = Date.now, ...settings } = check(optionsSchema, options, "options");
  const { cert, key } = certificate ?? (await createCertificate());
  const server = createServer({ cert, key, keepAliveTimeout: IDLE_TIMEOUT_MS });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = `https://${host}`;
  const world = new World({ ...settings, url, now });

  // Node's closeAllConnections misses those that are still in their TLS handshake.
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    sockets.add(socket);
    socket.once("close", () => sockets.delete(socket));
  });
  const connectionIds = new WeakMap<Socket, number>();
  let connections = 0;
  server.on("secureConnection", (socket) => connectionIds.set(socket, ++connections));
  server.on("request", (request, response) => {
    serve(world, connectionIds.get(request.socket) ?? 0, request, response).catch((error: unknown) => {
      if (response.headersSent || response.destroyed) response.destroy();
      else send(jsonReply(500, { error: `The simulator failed: ${error}` }), response);
    });
  });

  return {
    url,
    host,
    certificate: cert,
    received: world.received.all,
    get receivedCount(): number {
      return world.received.count;
    },
    tokenRequests: world.tokenRequests.all,
    createApp: (appOptions) => world.createApp(appOptions),
    setLatency: (ms) => world.setLatency(ms),
    clearRecord: () => world.clearRecord(),
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

async function serve(
  world: World,
  connectionId: number,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { url: path = "", method = "", headers } = request;
  const { body, truncated } = await readBody(request);
  const timeMs = world.settings.now();
  const exchange = { method, headers, timeMs, connectionId, status: undefined, replyHeaders: {} };
  const arrival: Arrival = { path, body, truncated, exchange };
  if (path.startsWith(CONTROL_PREFIX)) return send(answerControl(world, arrival), response);
  const tokenPath = TOKEN_PATH.exec(path);
  const plan = tokenPath ? planTokenReply(world, arrival, tokenPath[1]) : planChannelReply(world, arrival);
  await carryOut(plan, world.settings.latencyMs, response);
}
