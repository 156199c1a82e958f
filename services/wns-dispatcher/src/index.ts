import { dispatcherSettings, runDispatcher } from "@belfry/dispatch";
import { defineService, type Service, setting, shared, wholeNumber } from "@belfry/runtime";
import { wnsDriver } from "./driver.ts";
import { HttpClient } from "./http.ts";

export const wnsDispatcher: Service = defineService(
  "wns-dispatcher",
  {
    ...dispatcherSettings,
    extraHosts: shared.extraHosts,
    timeoutMs: setting("BELFRY_PROVIDER_TIMEOUT_MS", wholeNumber(100, 120_000, 10_000)),
  },
  async (config, host) => {
    const http = new HttpClient(config.timeoutMs);
    host.onStop(() => http.close());
    await runDispatcher(host, config, [
      wnsDriver({ http, clock: host.clock, extraHosts: config.extraHosts }),
    ]);
  },
);
