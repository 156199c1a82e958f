import { checkHeader, checkPath } from "./checks.ts";
import { Connection, Pool } from "./connection.ts";
import type { HttpReply, NoReply } from "./reply.ts";

/** An `https:` URL split for sending. The path goes out exactly as given. */
export interface Target {
  origin: string;
  path: string;
}

export interface HttpRequest {
  method: "GET" | "POST" | "DELETE";
  /** Without `Host`. `Content-Length` is added unless it is given in this spelling. */
  headers: Record<string, string>;
  body?: Buffer;
}

/**
 * HTTP/1.1 over TLS, with a keep-alive pool for each origin. It never chunks, and follows no redirect, since requests
 * carry secrets. A pool has no limit: callers bound their own requests, so none waits for another's sockets.
 * A general client costs twice the processor time for a request, which is most of what a dispatcher does.
 */
export class HttpClient {
  readonly #pools = new Map<string, Pool>();

  /** `timeoutMs` is for a whole request, connecting included. */
  constructor(private readonly timeoutMs: number) {}

  /** Whatever the server or the network does is a value. It throws only for text that cannot stand in a request. */
  request({ origin, path }: Target, request: HttpRequest): Promise<HttpReply | NoReply> {
    const pool = this.#pools.get(origin) ?? new Pool(origin, this.timeoutMs);
    this.#pools.set(origin, pool);
    const bytes = bytesOf(pool.url.host, path, request);
    while (pool.idle.at(-1)?.isFresh() === false) pool.idle.pop()?.close("idle");
    return (pool.idle.pop() ?? new Connection(pool)).send(bytes);
  }

  close(): void {
    for (const { all } of this.#pools.values())
      for (const connection of all) connection.close("client closed");
  }
}

/** One buffer, so that a request is one TLS record and one system call. */
function bytesOf(host: string, path: string, { method, headers, body }: HttpRequest): Buffer {
  let head = `${method} ${checkPath(path)} HTTP/1.1\r\nHost: ${host}\r\n`;
  for (const name in headers) head += `${name}: ${checkHeader(name, headers[name] ?? "")}\r\n`;
  const length = body?.length ?? 0;
  if (headers["Content-Length"] === undefined && (body || method === "POST"))
    head += `Content-Length: ${length}\r\n`;
  head += "\r\n";
  const bytes = Buffer.allocUnsafe(head.length + length);
  bytes.write(head, "latin1");
  body?.copy(bytes, head.length);
  return bytes;
}
