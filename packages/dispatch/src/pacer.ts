/** How far sends may catch up after a late timer. A round that is later than this sends less instead. */
const SLACK_MS = 50;

/**
 * Spreads a round's sends evenly over its turn. The scheduler gives each turn of a message to one round, so the
 * rate holds across replicas; and time that was not used is lost, so nothing bursts after a delay.
 */
export class Pacer {
  #next: number;
  readonly #end: number;

  constructor(
    private readonly intervalMs: number,
    start: number,
    lengthMs: number,
  ) {
    this.#next = start;
    this.#end = start + lengthMs + SLACK_MS;
  }

  /** How long until the next send may start. Undefined when the turn is over. */
  waitMs(now: number): number | undefined {
    return now > this.#end ? undefined : Math.max(this.#next - now, 0);
  }

  sent(now: number): void {
    this.#next = Math.max(this.#next, now - SLACK_MS) + this.intervalMs;
  }
}
