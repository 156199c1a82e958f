import type { SecureContext } from "node:tls";
import { checkHeader, checkPath } from "../checks.ts";
import type { HttpReply, NoReply } from "../reply.ts";
import { MAX_PAYLOAD } from "./frames.ts";
import { encodeField } from "./hpack.ts";
import { Session } from "./session.ts";

type Answer = HttpReply | NoReply;

interface Request {
  block: string;
  body: Buffer;
  /** How often it may still be made again, if the server turns it away unread. */
  repeats: number;
  /** The session and stream that carry it, since when, and how many replies that session had brought by then. */
  sent: { session: Session; stream: number; time: number; replies: number } | undefined;
  /** Only the first call counts. */
  settle(answer: Answer): void;
}

const MAX_SESSIONS = 16;
const MAX_REPEATS = 3;
/** After a further connection has failed, those that work must do for this long. */
const REOPEN_MS = 1000;

/** The HTTP/2 connections of one sender to one origin. It opens as many as the server's stream limit calls for. */
export class Http2Pool {
  readonly #url: URL;
  /** The fields that every request begins with. */
  readonly #common: string;
  /** Those that take new requests. */
  readonly #sessions = new Set<Session>();
  readonly #waiting = new Set<Request>();
  #growTime = 0;

  /** `timeoutMs` is for a whole request. `secureContext` holds a client certificate. */
  constructor(
    origin: string,
    private readonly timeoutMs: number,
    private readonly secureContext?: SecureContext,
  ) {
    this.#url = new URL(origin);
    this.#common =
      encodeField(":method", "POST") +
      encodeField(":scheme", "https") +
      encodeField(":authority", this.#url.host);
  }

  /**
   * Whatever the server or the network does is a value, and a request that the server never began is made again.
   * It throws only for text that cannot stand in a request.
   */
  post(path: string, headers: Record<string, string>, body: Buffer): Promise<Answer> {
    let block = this.#common + encodeField(":path", checkPath(path));
    for (const name in headers)
      block += encodeField(name.toLowerCase(), checkHeader(name, headers[name] ?? ""));
    if (block.length >= MAX_PAYLOAD) throw new Error("the headers are too long to be sent");
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.#timeOut(request), this.timeoutMs);
      const request: Request = {
        block,
        body,
        repeats: MAX_REPEATS,
        sent: undefined,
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
    const old = [...this.#sessions];
    this.#sessions.clear();
    for (const session of old) session.close("renewed");
    this.#assign();
  }

  #assign(): void {
    for (const request of this.#waiting) {
      const session = this.#withRoom();
      if (session === undefined) break;
      this.#waiting.delete(request);
      this.#send(session, request);
    }
    if (this.#waiting.size === 0 || this.#sessions.size >= MAX_SESSIONS) return;
    // APNs allows one stream until it has seen a token, so a connection's real limit shows after its first reply.
    for (const { replies } of this.#sessions) if (replies === 0) return;
    if (this.#sessions.size === 0 || performance.now() >= this.#growTime) this.#open();
  }

  #withRoom(): Session | undefined {
    for (const session of this.#sessions) if (session.hasRoom) return session;
    return undefined;
  }

  #open(): void {
    const session: Session = new Session(this.#url, this.secureContext, {
      onRoom: () => this.#assign(),
      onLost: (fault) => this.#lose(session, fault),
    });
    this.#sessions.add(session);
  }

  /** If the only connection never worked, the next would fare no better, so those who wait are told. */
  #lose(session: Session, fault: string): void {
    if (!this.#sessions.delete(session)) return;
    if (session.replies === 0 && this.#sessions.size === 0) {
      for (const request of this.#waiting) request.settle({ fault });
      this.#waiting.clear();
    } else if (session.replies === 0) {
      this.#growTime = performance.now() + REOPEN_MS;
    }
    this.#assign();
  }

  /** A connection is taken for dead if it has not begun, or has had the request for half a timeout and answered none. */
  #timeOut(request: Request): void {
    const { sent } = request;
    this.#waiting.delete(request);
    if (sent === undefined) {
      request.settle({ fault: "timeout" });
      for (const session of this.#sessions) if (session.limit === 0) session.destroy("timeout");
    } else if (sent.session.replies > sent.replies || performance.now() - sent.time < this.timeoutMs / 2) {
      sent.session.cancel(sent.stream, "timeout");
    } else {
      sent.session.destroy("timeout");
    }
  }

  #send(session: Session, request: Request): void {
    const stream = session.post(request.block, request.body, (answer, isUnread) => {
      request.sent = undefined;
      if (isUnread && request.repeats-- > 0) this.#waiting.add(request);
      else request.settle(answer);
    });
    request.sent = { session, stream, time: performance.now(), replies: session.replies };
  }
}
