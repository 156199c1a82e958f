import { LedgerService } from "@belfry/contracts/dispatch/v1/dispatch";
import { dispatcherSettings, driverParts, runDispatcher } from "@belfry/dispatch";
import { connectService, defineService, type Service, setting } from "@belfry/runtime";
import * as z from "zod";
import { attachmentReader } from "./email/attachments.ts";
import { emailDriver } from "./email/driver.ts";
import { kakaoDriver } from "./kakao.ts";
import { lineDriver } from "./line.ts";
import { smsDriver } from "./sms.ts";
import { whatsAppDriver } from "./whatsapp.ts";

const publicUrl = z
  .string()
  .regex(/^https?:\/\/[\w.:[\]-]+(\/[\w./-]*)?$/, "must be the URL at which the world reaches the gateway")
  .transform((url) => url.replace(/\/+$/, ""));

export const messagingDispatcher: Service = defineService(
  "messaging-dispatcher",
  { ...dispatcherSettings, publicUrl: setting("BELFRY_PUBLIC_URL", publicUrl) },
  (config, host) => {
    const parts = driverParts(host, config);
    const ledger = connectService(host, LedgerService, config.schedulerAddress, config.serviceToken);
    return runDispatcher(host, config, [
      emailDriver(host, config, attachmentReader(ledger)),
      smsDriver(parts, config.publicUrl),
      whatsAppDriver(parts),
      lineDriver(parts),
      kakaoDriver(parts),
    ]);
  },
);
