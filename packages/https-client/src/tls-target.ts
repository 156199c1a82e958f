import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";

export function tlsTarget(url: URL): ConnectionOptions {
  const host = url.hostname.replace(/^\[|\]$/g, "");
  return { host, port: Number(url.port || 443), servername: isIP(host) ? undefined : host };
}
