import {
  type ClientHttp2Session,
  connect,
  constants,
  type OutgoingHttpHeaders,
  sensitiveHeaders,
} from "node:http2";
import type { SecureContext } from "node:tls";
import type { NoReply } from "./connection.ts";
import { type HttpReply, MAX_REPLY_BYTES } from "./reply-reader.ts";

type Answer = HttpReply | NoReply;

interface Request {
  headers: OutgoingHttpHeaders;
  body: Buffer;
  /** How often it may still be made again, if the server turns it away unread. */
  repeats: number;
  /** The connection that carries it, and how many replies that had brought by then. */
  sent?: { connection: Connection; replies: number; cancel(): void };
  /** Only the first call counts. */
  settle(answer: Answer): void;
}

interface Connection {
  session: ClientHttp2Session;
  /** The streams that the server allows. It is 0 until its settings have come, where Node would assume many. */
  limit: number;
  streams: number;
  replies: number;
  /** After a GOAWAY, the last stream that the server may have begun. */
  lastBegun: number;
}

const MAX_CONNECTIONS = 16;
/** A server that gives no limit is held to this one. */
const MAX_STREAMS = 1000;
const MAX_REPEATS = 3;
/** Stream ids end at 2³¹, and Node then fails every request but keeps the connection. */
const LAST_STREAM_ID = 2 ** 30;
/** After a further connection has failed, those that work must do for this long. */
const REOPEN_MS = 1000;

/** An idle connection is closed and not pinged: FCM takes pings amiss, and a dead one would cost a send its timeout. */
const IDLE_MS = 60_000;

/** A path with a device's token would only push other entries out of the header table. */
const NOT_INDEXED = [":path", "authorization"];

/** The HTTP/2 connections of one sender to one origin. It opens as many as the server's stream limit calls for. */
export class Http2Pool {
  /** Those that take new requests. */
  readonly #connections = new Set<Connection>();
  readonly #waiting = new Set<Request>();
  #growTime = 0;

  /** `timeoutMs` is for a whole request. `secureContext` holds a client certificate. */
  constructor(
    private readonly origin: string,
    private readonly timeoutMs: number,
    private readonly secureContext?: SecureContext,
  ) {}

  /** Whatever the server or the network does is a value. A request that the server never began is made again. */
  post(path: string, given: Record<string, string>, body: Buffer): Promise<Answer> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.#timeOut(request), this.timeoutMs);
      const request: Request = {
        headers: { ":method": "POST", ":path": path, ...given, [sensitiveHeaders]: NOT_INDEXED },
        body,
        repeats: MAX_REPEATS,
        settle(answer) {
          clearTimeout(timer);
          resolve(answer);
        },
      };
      this.#waiting.add(request);
      this.#assign();
    });
  }

  /** Requests under way finish, and later ones get new connections. */
  renew(): void {
    for (const connection of this.#connections) this.#retire(connection);
  }

  #assign(): void {
    for (const request of this.#waiting) {
      const connection = this.#withRoom();
      if (connection === undefined) break;
      this.#waiting.delete(request);
      this.#send(connection, request);
    }
    if (this.#waiting.size === 0 || this.#connections.size >= MAX_CONNECTIONS) return;
    // APNs allows one stream until it has seen a token, so a connection's real limit shows after its first reply.
    for (const { replies } of this.#connections) if (replies === 0) return;
    if (this.#connections.size === 0 || performance.now() >= this.#growTime) this.#open();
  }

  #withRoom(): Connection | undefined {
    for (const connection of this.#connections) if (connection.streams < connection.limit) return connection;
    return undefined;
  }

  #open(): void {
    const session = connect(this.origin, { secureContext: this.secureContext, peerMaxConcurrentStreams: 1 });
    const connection = { session, limit: 0, streams: 0, replies: 0, lastBegun: Number.POSITIVE_INFINITY };
    this.#connections.add(connection);
    // Requests keep the process alive by their timers, and idle connections need not.
    session.unref();
    session.setTimeout(IDLE_MS, () => this.#retire(connection));
    session
      // TLS 1.3 refuses a certificate after the handshake, and Node's session then ends without any event.
      .on("connect", (_, socket) =>
        socket.on("error", (error) => {
          this.#lose(connection, faultOf(error));
          socket.destroy();
        }),
      )
      .on("remoteSettings", ({ maxConcurrentStreams = MAX_STREAMS }) => {
        connection.limit = Math.min(maxConcurrentStreams, MAX_STREAMS);
        this.#assign();
      })
      .on("goaway", (_code, lastStreamId) => {
        connection.lastBegun = lastStreamId;
        this.#lose(connection, "goaway");
      })
      .on("error", (error) => this.#lose(connection, faultOf(error)))
      .on("close", () => this.#lose(connection, "connection closed"));
  }

  #retire(connection: Connection): void {
    this.#connections.delete(connection);
    connection.session.close();
  }

  /** If the only connection never worked, the next would fare no better, so those who wait are told. */
  #lose(connection: Connection, fault: string): void {
    if (!this.#connections.has(connection)) return;
    this.#retire(connection);
    if (connection.replies === 0 && this.#connections.size === 0) {
      for (const request of this.#waiting) request.settle({ fault });
      this.#waiting.clear();
    } else if (connection.replies === 0) {
      this.#growTime = performance.now() + REOPEN_MS;
    }
    this.#assign();
  }

  /** A connection that has been silent for a whole timeout is taken for dead. */
  #timeOut(request: Request): void {
    const { sent } = request;
    request.settle({ fault: "timeout" });
    request.repeats = 0;
    this.#waiting.delete(request);
    if (sent !== undefined && sent.connection.replies > sent.replies) {
      sent.cancel();
      return;
    }
    const silent = sent ? [sent.connection] : [...this.#connections].filter(({ limit }) => limit === 0);
    for (const connection of silent) {
      connection.session.destroy();
      this.#lose(connection, "timeout");
    }
  }

  #send(connection: Connection, request: Request): void {
    const { session } = connection;
    if (session.closed || session.destroyed) {
      this.#waiting.add(request);
      this.#lose(connection, "connection closed");
      return;
    }
    const stream = session.request(request.headers);
    request.sent = {
      connection,
      replies: connection.replies,
      cancel: () => stream.close(constants.NGHTTP2_CANCEL),
    };
    connection.streams++;
    const { id = 0 } = stream;
    if (id > LAST_STREAM_ID) this.#connections.delete(connection);
    let reply: HttpReply | undefined;
    let fault = "connection closed";
    stream
      .on("response", (given) => {
        const headers = new Map<string, string>();
        for (const name in given) headers.set(name, String(given[name]));
        reply = { status: Number(given[":status"]), statusText: "", headers, body: NO_BODY };
        connection.replies++;
      })
      .on("data", (piece: Buffer) => {
        if (reply === undefined || reply.body.length + piece.length > MAX_REPLY_BYTES) request.sent?.cancel();
        else reply.body = reply.body.length === 0 ? piece : Buffer.concat([reply.body, piece]);
      })
      .on("error", (error) => {
        fault = faultOf(error);
      })
      .on("close", () => {
        connection.streams--;
        // After a GOAWAY with an error code, Node ends all streams alike, whether they were begun or not.
        const isUnread = id > connection.lastBegun || stream.rstCode === constants.NGHTTP2_REFUSED_STREAM;
        if (reply === undefined && isUnread && request.repeats-- > 0)
          this.#waiting.add(Object.assign(request, { sent: undefined }));
        else request.settle(reply ?? { fault });
        this.#assign();
      })
      .end(request.body);
  }
}

const NO_BODY = Buffer.alloc(0);

function faultOf({ code = "connection failed" }: NodeJS.ErrnoException): string {
  return code;
}
