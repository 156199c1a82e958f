import { PreviewService } from "@belfry/contracts/wns/v1/preview";
import { dispatcherSettings, runDispatcher } from "@belfry/dispatch";
import { HttpClient } from "@belfry/https-client";
import { defineService, implement, type Service, setting, shared, wholeNumber } from "@belfry/runtime";
import { previewContent } from "@belfry/wns";
import { wnsDriver } from "./driver.ts";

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
    const driver = wnsDriver({ http, clock: host.clock, extraHosts: config.extraHosts });
    await runDispatcher(host, config, [driver], (authenticate) =>
      implement(PreviewService, authenticate, { preview: async (request) => previewContent(request) }),
    );
  },
);
