import { setTimeout as sleep } from "node:timers/promises";
import { Code, ConnectError } from "@connectrpc/connect";

const PAUSE_MS = 250;

/** How long a restart of Belfry is sat out. */
const OUTAGE_MS = 60_000;

/** A call that is cut off can end with any of these. */
const PASSING = [
  Code.Unavailable,
  Code.DeadlineExceeded,
  Code.Aborted,
  Code.Canceled,
  Code.Unknown,
  Code.Internal,
];

/** Lets a command that watches Belfry go on through an outage, once it has had a first answer. */
export class Patience {
  #lastAnswer = Number.NEGATIVE_INFINITY;

  answered(): void {
    this.#lastAnswer = performance.now();
  }

  /** Waits a moment after an error that may pass. Throws any other, and one that lasts. */
  async bear(error: unknown): Promise<undefined> {
    const mayPass = error instanceof ConnectError && PASSING.includes(error.code);
    if (!mayPass || performance.now() - this.#lastAnswer > OUTAGE_MS) throw error;
    return sleep(PAUSE_MS, undefined);
  }
}
