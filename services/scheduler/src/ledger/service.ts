import { Halt, type LedgerService } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Clock, Handlers } from "@belfry/runtime";
import type { Messages } from "../messages.ts";
import type { Ledger } from "./ledger.ts";

export function ledgerHandlers(
  clock: Clock,
  ledger: Ledger,
  messages: Messages,
): Handlers<typeof LedgerService> {
  return {
    async claimBatch({ id, paceMs }) {
      if (id === undefined) return { granted: false };
      const [granted, halts] = await Promise.all([
        ledger.claim(id),
        messages.halts([id.messageCode], clock.now()),
      ]);
      const halt = halts[id.messageCode] ?? Halt.UNSPECIFIED;
      if (!granted || halt || !(paceMs > 0)) return { granted, halt };
      const start = await messages.takeTurn(id.messageCode, paceMs, clock.now());
      return { granted, waitMs: start - clock.now() };
    },

    async renewLeases({ ids }) {
      const codes = [...new Set(ids.map(({ messageCode }) => messageCode))];
      const [revoked, halts] = await Promise.all([ledger.renew(ids), messages.halts(codes, clock.now())]);
      return { revoked, halts };
    },
  };
}
