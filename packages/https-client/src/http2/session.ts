import { connect, type SecureContext, type TLSSocket } from "node:tls";
import { type HttpReply, MAX_REPLY_BYTES, type NoReply } from "../reply.ts";
import { tlsTarget } from "../tls-target.ts";
import {
  ACK,
  contentOf,
  END_HEADERS,
  END_STREAM,
  type Frame,
  FrameType,
  frame,
  MAX_PAYLOAD,
  readFrames,
  uint31At,
  uint32s,
} from "./frames.ts";
import { HeaderDecoder, NO_TABLE } from "./hpack.ts";

/** `isUnread` is set when the server has said that it never began the request. */
export type OnEnd = (answer: HttpReply | NoReply, isUnread: boolean) => void;

export interface SessionEvents {
  /** It may have room for more requests. */
  onRoom(): void;
  /** It takes no more. Those under way may still finish. */
  onLost(fault: string): void;
}

interface Stream {
  id: number;
  /** What flow control has kept back of the body, and how much more the server will take of it. */
  unsent: Buffer | undefined;
  window: number;
  reply?: HttpReply;
  onEnd: OnEnd;
}

const PREFACE = Buffer.concat([
  Buffer.from("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"),
  // No pushes, and a window of 1 MiB for each stream, which no reply that is read to its end can fill.
  frame(FrameType.Settings, 0, 0, Buffer.from("000200000000" + "000400100000", "hex")),
]);

const SETTING = { maxConcurrentStreams: 3, initialWindowSize: 4 };
const ERROR = { none: 0, refusedStream: 7, cancel: 8 };
const FIRST_WINDOW = 65_535;

/** A server that gives no limit is held to this one. */
const MAX_STREAMS = 1000;
const LAST_STREAM_ID = 2 ** 31 - 1;

/** An idle connection is closed and not pinged: FCM takes pings amiss, and a dead one would cost a send its timeout. */
const IDLE_MS = 60_000;

/** Apple gives it in JSON and Google as a bare word. Any other text might quote a request. */
const GOAWAY_REASON = /^(?:\{\s*"reason"\s*:\s*")?([A-Za-z_]{1,50})(?:"|$)/;

const NOTHING = Buffer.alloc(0);

/**
 * One HTTP/2 connection (RFC 9113), for POSTs with short replies. `node:http2` makes a duplex stream of each request,
 * which costs more than all else that a dispatcher does for it.
 */
export class Session {
  /** The streams that the server allows. It is 0 until its settings have come. */
  limit = 0;
  replies = 0;

  readonly #socket: TLSSocket;
  readonly #streams = new Map<number, Stream>();
  readonly #decoder = new HeaderDecoder();
  #nextId = 1;
  #isClosing = false;
  #window = FIRST_WINDOW;
  #streamWindow = FIRST_WINDOW;
  /** Bytes of data for which the server has not been given new room. */
  #owed = 0;
  #unread: Buffer = NOTHING;
  /** A header block that goes on in further frames. */
  #head: Frame | undefined;
  #unwritten: Buffer[] = [];

  constructor(
    url: URL,
    secureContext: SecureContext | undefined,
    private readonly events: SessionEvents,
  ) {
    // Requests keep the process alive by their timers, and idle connections need not.
    this.#socket = connect({ ...tlsTarget(url), ALPNProtocols: ["h2"], secureContext })
      .setNoDelay()
      .unref()
      .setTimeout(IDLE_MS, () => this.close("idle"))
      .on("data", (piece: Buffer) => this.#read(piece))
      .on("error", ({ code = "connection failed" }: NodeJS.ErrnoException) => this.destroy(code))
      .on("end", () => this.destroy("connection closed"))
      .on("close", () => this.destroy("connection closed"));
    this.#write(PREFACE);
  }

  get hasRoom(): boolean {
    return this.#streams.size < this.limit;
  }

  /** `block` must fit one frame. Gives the stream's id. */
  post(block: string, body: Buffer, onEnd: OnEnd): number {
    const id = this.#nextId;
    const stream = { id, unsent: body, window: this.#streamWindow, onEnd };
    this.#nextId += 2;
    this.#streams.set(id, stream);
    this.#write(frame(FrameType.Headers, END_HEADERS, id, id === 1 ? NO_TABLE + block : block));
    this.#sendBody(stream);
    if (id === LAST_STREAM_ID) this.close("connection used up");
    return id;
  }

  cancel(id: number, fault: string): void {
    const stream = this.#streams.get(id);
    if (stream === undefined) return;
    this.#write(frame(FrameType.Reset, 0, id, uint32s(ERROR.cancel)));
    this.#end(stream, fault);
  }

  /** Lets the requests under way finish. */
  close(fault: string): void {
    if (this.#isClosing) return;
    this.#isClosing = true;
    this.events.onLost(fault);
    this.#leaveIfDone();
  }

  destroy(fault: string): void {
    this.#socket.destroy();
    this.close(fault);
    for (const stream of this.#streams.values()) this.#end(stream, fault);
  }

  #leaveIfDone(): void {
    if (!this.#isClosing || this.#streams.size > 0 || !this.#socket.writable) return;
    this.#socket.write(frame(FrameType.GoAway, 0, 0, uint32s(0, ERROR.none)));
    this.#socket.destroySoon();
  }

  /** A head that has come is the server's answer, even if the body then breaks off. */
  #end({ id, reply, onEnd }: Stream, fault: string, isUnread = false): void {
    this.#streams.delete(id);
    onEnd(reply ?? { fault }, isUnread && reply === undefined);
    this.#leaveIfDone();
    this.events.onRoom();
  }

  /** The frames of one turn of the event loop share a system call. */
  #write(bytes: Buffer): void {
    if (this.#unwritten.push(bytes) > 1) return;
    setImmediate(() => {
      if (this.#socket.writable) this.#socket.write(Buffer.concat(this.#unwritten));
      this.#unwritten = [];
    });
  }

  #sendBody(stream: Stream): void {
    while (stream.unsent !== undefined) {
      const { unsent } = stream;
      const length = Math.max(Math.min(unsent.length, this.#window, stream.window, MAX_PAYLOAD), 0);
      const isLast = length === unsent.length;
      if (length === 0 && !isLast) return;
      this.#window -= length;
      stream.window -= length;
      stream.unsent = isLast ? undefined : unsent.subarray(length);
      this.#write(
        frame(
          FrameType.Data,
          isLast ? END_STREAM : 0,
          stream.id,
          isLast ? unsent : unsent.subarray(0, length),
        ),
      );
    }
  }

  #read(piece: Buffer): void {
    try {
      const bytes = this.#unread.length === 0 ? piece : Buffer.concat([this.#unread, piece]);
      this.#unread = readFrames(bytes, (each) => this.#take(each));
    } catch {
      this.destroy("not HTTP/2");
    }
  }

  #take(given: Frame): void {
    const { type, flags, payload } = given;
    const stream = this.#streams.get(given.stream);
    if ((type === FrameType.Continuation) !== (this.#head !== undefined) || type === FrameType.PushPromise)
      throw new Error("a frame out of place");
    switch (type) {
      case FrameType.Headers:
      case FrameType.Continuation:
        this.#takeHeaders(given);
        break;
      case FrameType.Data:
        this.#takeData(given, stream);
        break;
      case FrameType.Reset:
        if (stream) this.#end(stream, "stream reset", payload.readUInt32BE(0) === ERROR.refusedStream);
        break;
      case FrameType.Settings:
        if (!(flags & ACK)) this.#takeSettings(payload);
        break;
      case FrameType.Ping:
        if (!(flags & ACK)) this.#write(frame(type, ACK, 0, payload));
        break;
      case FrameType.WindowUpdate:
        if (given.stream === 0) this.#window += uint31At(payload, 0);
        else if (stream) stream.window += uint31At(payload, 0);
        for (const each of this.#streams.values()) this.#sendBody(each);
        break;
      case FrameType.GoAway:
        this.#takeGoAway(payload);
        break;
    }
  }

  #takeGoAway(payload: Buffer): void {
    const [, reason] = GOAWAY_REASON.exec(payload.toString("latin1", 8)) ?? [];
    const fault = reason ? `goaway: ${reason}` : "goaway";
    this.close(fault);
    for (const stream of this.#streams.values())
      if (stream.id > uint31At(payload, 0)) this.#end(stream, fault, true);
    if (payload.readUInt32BE(4) !== ERROR.none) this.destroy(fault);
  }

  #takeSettings(payload: Buffer): void {
    let limit = this.#nextId === 1 && this.limit === 0 ? MAX_STREAMS : this.limit;
    let growth = 0;
    for (let at = 0; at < payload.length; at += 6) {
      const [name, value] = [payload.readUInt16BE(at), payload.readUInt32BE(at + 2)];
      if (name === SETTING.maxConcurrentStreams) limit = Math.min(value, MAX_STREAMS);
      if (name === SETTING.initialWindowSize) growth = value - this.#streamWindow;
    }
    this.#write(frame(FrameType.Settings, ACK, 0, NOTHING));
    this.limit = limit;
    this.#streamWindow += growth;
    for (const stream of this.#streams.values()) {
      stream.window += growth;
      this.#sendBody(stream);
    }
    this.events.onRoom();
  }

  #takeHeaders(given: Frame): void {
    const head = this.#head ?? given;
    const block = head === given ? contentOf(given) : Buffer.concat([head.payload, given.payload]);
    if (block.length > MAX_REPLY_BYTES) throw new Error("reply too long");
    this.#head = given.flags & END_HEADERS ? undefined : { ...head, payload: block };
    if (this.#head) return;
    // Also the block of a stream that has been cancelled can change the table.
    const headers = this.#decoder.decode(block);
    const stream = this.#streams.get(head.stream);
    if (stream === undefined) return;
    const status = Number(headers.get(":status"));
    if (stream.reply === undefined && status >= 200) {
      stream.reply = { status, statusText: "", headers, body: NOTHING };
      this.replies++;
    }
    if (head.flags & END_STREAM) this.#complete(stream);
  }

  #takeData(given: Frame, stream: Stream | undefined): void {
    this.#owed += given.payload.length;
    if (this.#owed >= MAX_PAYLOAD) {
      this.#write(frame(FrameType.WindowUpdate, 0, 0, uint32s(this.#owed)));
      this.#owed = 0;
    }
    if (stream === undefined) return;
    const [{ reply }, piece] = [stream, contentOf(given)];
    if (reply === undefined || reply.body.length + piece.length > MAX_REPLY_BYTES) {
      this.cancel(stream.id, "not HTTP/2");
      return;
    }
    reply.body = reply.body.length === 0 ? piece : Buffer.concat([reply.body, piece]);
    if (given.flags & END_STREAM) this.#complete(stream);
  }

  /** A server may answer before it has the whole body. */
  #complete(stream: Stream): void {
    if (stream.unsent) this.cancel(stream.id, "no status");
    else this.#end(stream, "no status");
  }
}
