import {
  type ConnectionOptions,
  connect,
  createSecureContext,
  type SecureContext,
  type TLSSocket,
} from "node:tls";
import type { HttpReply, NoReply } from "./reply.ts";
import { ReplyReader } from "./reply-reader.ts";
import { tlsTarget } from "./tls-target.ts";

/** One origin, and its connections that have nothing to do, the freshest last. */
export class Pool {
  readonly idle: Connection[] = [];
  readonly all = new Set<Connection>();
  readonly url: URL;
  readonly secureContext: SecureContext = createSecureContext();
  /** Spares later connections the full handshake. */
  session: Buffer | undefined;

  constructor(
    origin: string,
    readonly timeoutMs: number,
  ) {
    this.url = new URL(origin);
  }
}

const MAX_IDLE_MS = 30_000;

/** A connection is left alone this long before the server says that it will close it. */
const IDLE_MARGIN_MS = 2000;

/** Every socket reads into this, and its bytes are copied out at once. */
const READ_BUFFER = Buffer.allocUnsafe(64 * 1024);

/** A TLS connection that carries one request at a time, and puts itself back in its pool after each. */
export class Connection {
  readonly #socket: TLSSocket;
  /** Ends a request that takes too long, and later a connection that has been idle too long. */
  readonly #timer: NodeJS.Timeout;
  #request: { reader: ReplyReader; resolve(answer: HttpReply | NoReply): void } | undefined;
  #idleUntil = 0;

  constructor(private readonly pool: Pool) {
    const { url, secureContext, session, timeoutMs } = pool;
    const callback = (length: number): boolean => this.#read(READ_BUFFER.toString("latin1", 0, length));
    const options = {
      ...tlsTarget(url),
      ALPNProtocols: ["http/1.1"],
      secureContext,
      session,
      onread: { buffer: READ_BUFFER, callback },
    };
    this.#socket = connect(options as ConnectionOptions)
      .setNoDelay()
      .on("session", (given) => {
        if (this.#socket.authorized) pool.session = given;
      })
      .on("error", ({ code = "connection failed" }: NodeJS.ErrnoException) => this.close(code))
      .on("end", () => this.close("connection closed"))
      .on("close", () => this.close("connection closed"));
    this.#timer = setTimeout(
      () => (this.isFresh() ? this.#timer.refresh() : this.close("timeout")),
      timeoutMs,
    );
    pool.all.add(this);
  }

  /** Whether it is idle, and the server is not about to close it. */
  isFresh(): boolean {
    return this.#request === undefined && performance.now() < this.#idleUntil;
  }

  send(bytes: Buffer): Promise<HttpReply | NoReply> {
    return new Promise((resolve) => {
      this.#request = { reader: new ReplyReader(), resolve };
      this.#timer.refresh();
      this.#socket.write(bytes);
    });
  }

  /** A head that has come is the server's answer, even if the body then breaks off. */
  close(fault: string): void {
    const { idle, all } = this.pool;
    this.#request?.resolve(this.#request.reader.reply ?? { fault });
    this.#request = undefined;
    clearTimeout(this.#timer);
    this.#socket.destroy();
    all.delete(this);
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
  }

  #read(piece: string): boolean {
    const request = this.#request;
    try {
      if (request === undefined) throw new Error("not HTTP");
      if (!request.reader.read(piece)) return true;
    } catch (error) {
      this.close((error as Error).message);
      return false;
    }
    const { reply, isReusable } = request.reader;
    if (reply === undefined || !isReusable) {
      this.close("connection closed");
      return false;
    }
    const seconds = /timeout=(\d+)/.exec(reply.headers.get("keep-alive") ?? "")?.[1];
    this.#idleUntil =
      performance.now() +
      Math.min(seconds ? 1000 * Number(seconds) - IDLE_MARGIN_MS : MAX_IDLE_MS, MAX_IDLE_MS);
    this.#request = undefined;
    this.pool.idle.push(this);
    request.resolve(reply);
    return true;
  }
}
