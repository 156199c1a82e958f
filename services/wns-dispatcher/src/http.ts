import { DAY_MS } from "@belfry/contracts";
import type { Endpoint } from "@belfry/wns";
import { Agent, type Dispatcher } from "undici";

export interface HttpRequest {
  method: "POST" | "DELETE";
  headers: Record<string, string>;
  /** Whole, so that it goes with a Content-Length: WNS refuses chunks. */
  body: Buffer | undefined;
}

export interface HttpReply {
  status: number;
  statusText: string;
  /** Names are in lower case. */
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

/** No reply came. `fault` is `timeout` or the system's code, and never holds the URL. */
export interface NoReply {
  fault: string;
}

const MAX_REPLY_BYTES = 64 * 1024;

/** HTTP/1.1 over a keep-alive pool for each host. It follows no redirect, since requests carry secrets. */
export class HttpClient {
  readonly #agent: Agent;

  constructor(private readonly timeoutMs: number) {
    // No limit on connections here: each application has its own, so none waits for another's sockets.
    this.#agent = new Agent({
      connect: { timeout: timeoutMs },
      allowH2: false,
      keepAliveTimeout: 30_000,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  request({ origin, path }: Endpoint, request: HttpRequest): Promise<HttpReply | NoReply> {
    return new Promise((resolve) => {
      let controller: Dispatcher.DispatchController | undefined;
      let head: Omit<HttpReply, "body"> | undefined;
      const chunks: Buffer[] = [];
      let bytes = 0;
      let settled = false;

      // The head is the provider's answer, even if the body then breaks off.
      function settle(fault: string): void {
        settled = true;
        clearTimeout(timer);
        resolve(head ? { ...head, body: Buffer.concat(chunks) } : { fault });
      }
      function giveUp(fault: string): void {
        settle(fault);
        controller?.abort(new Error(fault));
      }
      const timer = setTimeout(giveUp, this.timeoutMs, "timeout");

      this.#agent.dispatch(
        { origin, path, ...request },
        {
          onRequestStart(started) {
            controller = started;
            if (settled) giveUp("timeout");
          },
          onResponseStart(_, status, headers, statusText = "") {
            if (status >= 200) head = { status, statusText, headers };
          },
          onResponseData(_, chunk) {
            bytes += chunk.length;
            if (bytes > MAX_REPLY_BYTES) giveUp("reply too long");
            else chunks.push(chunk);
          },
          onResponseEnd: () => settle("no reply"),
          onResponseError: (_, { code = "connection failed" }: NodeJS.ErrnoException) =>
            settle(code === "UND_ERR_CONNECT_TIMEOUT" ? "timeout" : code),
        },
      );
    });
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }
}

/** A header's first value, or "". */
export function headerOf({ headers }: Pick<HttpReply, "headers">, name: string): string {
  const value = headers[name];
  return ((Array.isArray(value) ? value[0] : value) ?? "").trim();
}

const MAX_RETRY_AFTER_MS = DAY_MS;

/** The wait that `Retry-After` asks for, as seconds or as a date. */
export function retryAfterMs(reply: Pick<HttpReply, "headers">, now: number): number | undefined {
  const text = headerOf(reply, "retry-after");
  const waitMs = /^\d+$/.test(text) ? Number(text) * 1000 : text.endsWith("GMT") ? Date.parse(text) - now : 0;
  return waitMs > 0 ? Math.min(waitMs, MAX_RETRY_AFTER_MS) : undefined;
}
