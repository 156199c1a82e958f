import type { BatchRound, LedgerService } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Client, Host } from "@belfry/runtime";

export interface Lease {
  /** Becomes true when the scheduler has taken the batch back. */
  revoked: boolean;
  release(): void;
}

const RENEW_MS = 1000;

const keyOf = ({ messageCode, sequence, round }: BatchRound): string => `${messageCode}.${sequence}.${round}`;

/** The leases that this process holds. Sending goes on while the scheduler is out of reach. */
export class Leases {
  readonly #held = new Map<string, { id: BatchRound; lease: Lease }>();

  constructor(
    private readonly host: Host,
    private readonly ledger: Client<typeof LedgerService>,
  ) {
    // Not `repeat`, which would end when the stop begins: the sends in flight then still need their leases.
    const timer = setInterval(() => void this.#renew(), RENEW_MS);
    host.onStop(() => clearInterval(timer));
  }

  /** Undefined when this round is somebody else's, or over. */
  async claim(id: BatchRound): Promise<Lease | undefined> {
    const { granted } = await this.ledger.claimBatch({ id }, { timeoutMs: 5000 });
    if (!granted) return undefined;
    const lease = { revoked: false, release: () => void this.#held.delete(keyOf(id)) };
    this.#held.set(keyOf(id), { id, lease });
    return lease;
  }

  async #renew(): Promise<void> {
    if (this.#held.size === 0) return;
    try {
      const ids = [...this.#held.values()].map(({ id }) => id);
      const { revoked } = await this.ledger.renewLeases({ ids }, { timeoutMs: 3 * RENEW_MS });
      for (const id of revoked) {
        const held = this.#held.get(keyOf(id));
        if (held !== undefined) held.lease.revoked = true;
      }
    } catch (err) {
      this.host.log.warn({ err }, "could not renew leases");
    }
  }
}
