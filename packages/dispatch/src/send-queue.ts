/** Starts its next send, whose promise never rejects, or gives undefined to leave the queue. */
export type SendSource = () => Promise<void> | undefined;

/** Runs the sends of one application and lane, batch after batch, with a bounded number in flight. */
export class SendQueue {
  readonly #sources: SendSource[] = [];
  #inFlight = 0;
  #limit: number;

  constructor(private readonly maxInFlight: number) {
    this.#limit = maxInFlight;
  }

  add(source: SendSource): void {
    this.#sources.push(source);
    this.#fill();
  }

  /** For sends that are due at a certain time. */
  addFirst(source: SendSource): void {
    this.#sources.unshift(source);
    this.#fill();
  }

  /** Halves the number in flight. */
  slowDown(): void {
    this.#limit = Math.max(this.#limit / 2, 1);
  }

  /** Called for each send that went well. A full round of them earns one more in flight. */
  speedUp(): void {
    this.#limit = Math.min(this.#limit + 1 / this.#limit, this.maxInFlight);
  }

  #fill(): void {
    while (this.#inFlight + 1 <= this.#limit && this.#sources.length > 0) {
      const sending = this.#sources[0]?.();
      if (sending === undefined) {
        this.#sources.shift();
      } else {
        this.#inFlight++;
        void sending.then(this.#onSent);
      }
    }
  }

  readonly #onSent = (): void => {
    this.#inFlight--;
    this.#fill();
  };
}
