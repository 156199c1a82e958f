// Header blocks (RFC 7541). Bytes are held as Latin-1 text.
import { MAX_REPLY_BYTES } from "../reply.ts";
import { decodeHuffman } from "./huffman.ts";

type Field = [name: string, value: string];

const STATIC_TABLE = `
  :authority :method=GET :method=POST :path=/ :path=/index.html :scheme=http :scheme=https :status=200
  :status=204 :status=206 :status=304 :status=400 :status=404 :status=500 accept-charset accept-encoding
  accept-language accept-ranges accept access-control-allow-origin age allow authorization cache-control
  content-disposition content-encoding content-language content-length content-location content-range
  content-type cookie date etag expect expires from host if-match if-modified-since if-none-match if-range
  if-unmodified-since last-modified link location max-forwards proxy-authenticate proxy-authorization
  range referer refresh retry-after server set-cookie strict-transport-security transfer-encoding
  user-agent vary via www-authenticate`
  .trim()
  .split(/\s+/)
  .map((entry): Field => {
    const [name = "", value = name === "accept-encoding" ? "gzip, deflate" : ""] = entry.split("=");
    return [name, value];
  });

const MAX_TABLE_BYTES = 4096;

/** Opens a connection's first block. It says that no table will be used, so that the server's limit on one cannot matter. */
export const NO_TABLE = "\x20";

/** A plain literal, which is never entered in a table. That costs bytes, but no time, and suits tokens. */
export function encodeField(name: string, value: string): string {
  return `\x10${encodeLength(name)}${name}${encodeLength(value)}${value}`;
}

function encodeLength({ length }: string): string {
  if (length < 127) return String.fromCharCode(length);
  let [coded, rest] = ["\x7f", length - 127];
  for (; rest >= 128; rest >>= 7) coded += String.fromCharCode(128 | (rest & 127));
  return coded + String.fromCharCode(rest);
}

const sizeOf = ([name, value]: Field): number => name.length + value.length + 32;

/** Must be given every block of one connection, in order. It throws for one that is malformed or too long. */
export class HeaderDecoder {
  /** The newest first. */
  readonly #table: Field[] = [];
  #tableBytes = 0;
  #tableLimit = MAX_TABLE_BYTES;
  #block: Buffer = Buffer.alloc(0);
  #at = 0;

  /** Gives the first value of each name. */
  decode(block: Buffer): Map<string, string> {
    const headers = new Map<string, string>();
    let bytes = 0;
    [this.#block, this.#at] = [block, 0];
    while (this.#at < block.length) {
      const field = this.#instruction();
      if (field === undefined) continue;
      bytes += sizeOf(field);
      if (bytes > MAX_REPLY_BYTES) throw new Error("reply too long");
      if (!headers.has(field[0])) headers.set(field[0], field[1]);
    }
    return headers;
  }

  #instruction(): Field | undefined {
    const first = this.#block.readUInt8(this.#at);
    if (first & 0x80) return this.#entry(this.#integer(7));
    if (first & 0x40) {
      const field = this.#literal(6);
      this.#table.unshift(field);
      this.#tableBytes += sizeOf(field);
      this.#evict();
      return field;
    }
    if (!(first & 0x20)) return this.#literal(4);
    this.#tableLimit = Math.min(this.#integer(5), MAX_TABLE_BYTES);
    this.#evict();
    return undefined;
  }

  #evict(): void {
    while (this.#tableBytes > this.#tableLimit) this.#tableBytes -= sizeOf(this.#table.pop() ?? ["", ""]);
  }

  #entry(index: number): Field {
    const field = STATIC_TABLE[index - 1] ?? this.#table[index - 1 - STATIC_TABLE.length];
    if (field === undefined) throw new Error("not HTTP/2");
    return field;
  }

  #literal(prefixBits: number): Field {
    const index = this.#integer(prefixBits);
    return [index === 0 ? this.#text() : this.#entry(index)[0], this.#text()];
  }

  #text(): string {
    const isCoded = this.#block.readUInt8(this.#at) & 0x80;
    const length = this.#integer(7);
    const bytes = this.#block.subarray(this.#at, this.#at + length);
    if (bytes.length < length) throw new Error("not HTTP/2");
    this.#at += length;
    return isCoded ? decodeHuffman(bytes) : bytes.toString("latin1");
  }

  #integer(prefixBits: number): number {
    const full = (1 << prefixBits) - 1;
    let value = this.#block.readUInt8(this.#at++) & full;
    for (let [goesOn, shift] = [value === full, 0]; goesOn; shift += 7) {
      if (shift > 21) throw new Error("not HTTP/2");
      const byte = this.#block.readUInt8(this.#at++);
      value += (byte & 127) << shift;
      goesOn = byte >= 128;
    }
    return value;
  }
}
