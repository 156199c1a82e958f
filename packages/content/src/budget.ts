import { ContentError, tooLarge } from "./errors.ts";

/** Above what any channel takes, and a bound on the memory that many long values could fill. */
const MAX_WRITTEN = 2_000_000;

/** Work is counted in characters handled, which does not depend on the machine or its load. */
const MAX_WORK = 4_000_000;

/** The work of one tag, output or turn of a loop. */
export const STEP = 100;

/** The last resort, for work that the count underrates. */
const MAX_BUSY_MS = 250;

/** A longer gap between two looks at the clock may be a stall of the process, which is not the template's fault. */
const MAX_GAP_MS = 25;

/** What filling may cost for one recipient, over all the texts of a message. Each method throws past its limit. */
export class Budget {
  #written = 0;
  #work = 0;
  #busyMs = 0;
  #lastLook = 0;

  write(length: number): void {
    this.#written += length;
    if (this.#written > MAX_WRITTEN) throw tooLarge();
  }

  /** The time since the last text was written does not count. */
  startClock(): void {
    this.#lastLook = performance.now();
  }

  /** Called before the work is done. */
  spend(work: number): void {
    if (work > 0) this.#work += work;
    const now = performance.now();
    this.#busyMs += Math.min(now - this.#lastLook, MAX_GAP_MS);
    this.#lastLook = now;
    if (this.#work > MAX_WORK || this.#busyMs > MAX_BUSY_MS) {
      throw new ContentError("template_too_costly", "the Liquid takes too much work to render");
    }
  }
}
