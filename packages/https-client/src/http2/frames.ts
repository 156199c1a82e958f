// The frames of HTTP/2 (RFC 9113, section 6).

export enum FrameType {
  Data = 0,
  Headers = 1,
  Reset = 3,
  Settings = 4,
  PushPromise = 5,
  Ping = 6,
  GoAway = 7,
  WindowUpdate = 8,
  Continuation = 9,
}

export const END_STREAM = 0x1;
export const ACK = 0x1;
export const END_HEADERS = 0x4;
const PADDED = 0x8;
const PRIORITY = 0x20;

/** What every peer must take. This client asks for no more. */
export const MAX_PAYLOAD = 16_384;
const HEAD = 9;

export interface Frame {
  type: number;
  flags: number;
  stream: number;
  payload: Buffer;
}

export function frame(type: FrameType, flags: number, stream: number, payload: Buffer | string): Buffer {
  const bytes = Buffer.allocUnsafe(HEAD + payload.length);
  bytes.writeUInt32BE(payload.length * 256 + type, 0);
  bytes[4] = flags;
  bytes.writeUInt32BE(stream, 5);
  if (typeof payload === "string") bytes.write(payload, HEAD, "latin1");
  else bytes.set(payload, HEAD);
  return bytes;
}

export function uint32s(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

/** A stream's id, or the growth of a window. */
export function uint31At(bytes: Buffer, offset: number): number {
  return bytes.readUInt32BE(offset) & 0x7fff_ffff;
}

/** The payload of a data or headers frame, without its padding and priority. */
export function contentOf({ type, flags, payload }: Frame): Buffer {
  const start = (flags & PADDED ? 1 : 0) + (type === FrameType.Headers && flags & PRIORITY ? 5 : 0);
  const end = payload.length - (flags & PADDED ? payload.readUInt8(0) : 0);
  if (end < start) throw new Error("not HTTP/2");
  return start === 0 ? payload : payload.subarray(start, end);
}

/** Hands over each whole frame, and gives the bytes that are left. */
export function readFrames(bytes: Buffer, onFrame: (frame: Frame) => void): Buffer {
  let at = 0;
  while (bytes.length - at >= HEAD) {
    const length = bytes.readUIntBE(at, 3);
    if (length > MAX_PAYLOAD) throw new Error("not HTTP/2");
    const end = at + HEAD + length;
    if (end > bytes.length) break;
    onFrame({
      type: bytes.readUInt8(at + 3),
      flags: bytes.readUInt8(at + 4),
      stream: uint31At(bytes, at + 5),
      payload: bytes.subarray(at + HEAD, end),
    });
    at = end;
  }
  return bytes.subarray(at);
}
