import type { Clock } from "@belfry/runtime";
import type { TokenResult } from "./token-request.ts";

type Granted = Extract<TokenResult, { kind: "granted" }>;

/** The share of a token's life after which it is renewed. */
const RENEW_AT = 0.9;
/** How long to wait after an early renewal has failed, while the old token still serves. */
const RENEW_AGAIN_MS = 30_000;

/** One application's access token. All sends share it, and at most one request for a new one is under way. */
export class AccessToken {
  #held: { granted: Granted; renewAt: number; expireAt: number } | undefined;
  #renewing: Promise<TokenResult> | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly request: () => Promise<TokenResult>,
  ) {}

  /** A token near its end is still given out while its successor is fetched. */
  get(): TokenResult | Promise<TokenResult> {
    const now = this.clock.now();
    const held = this.#held;
    if (held === undefined || now >= held.expireAt) return this.#renew();
    if (now >= held.renewAt) {
      held.renewAt = now + RENEW_AGAIN_MS;
      void this.#renew();
    }
    return held.granted;
  }

  /** Forgets a token that WNS refused, unless it has been replaced already. */
  discard(granted: Granted): void {
    if (this.#held?.granted === granted) this.#held = undefined;
  }

  #renew(): Promise<TokenResult> {
    const askedAt = this.clock.now();
    this.#renewing ??= this.request()
      .then((result) => {
        if (result.kind === "granted") {
          const { lifetimeMs } = result;
          this.#held = {
            granted: result,
            renewAt: askedAt + lifetimeMs * RENEW_AT,
            expireAt: askedAt + lifetimeMs,
          };
        }
        return result;
      })
      .finally(() => {
        this.#renewing = undefined;
      });
    return this.#renewing;
  }
}
