import { HttpClient } from "@belfry/https-client";
import type { Clock, Host } from "@belfry/runtime";
import type { DispatcherConfig } from "./settings.ts";

/** What most drivers are made from. */
export interface DriverParts {
  http: HttpClient;
  clock: Clock;
  extraHosts: readonly string[];
  /** For one request to a provider. `http` keeps to it already. */
  timeoutMs: number;
}

export function driverParts(host: Host, { extraHosts, timeoutMs }: DispatcherConfig): DriverParts {
  const http = new HttpClient(timeoutMs);
  host.onStop(() => http.close());
  return { http, clock: host.clock, extraHosts, timeoutMs };
}
