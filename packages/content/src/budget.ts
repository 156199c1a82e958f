import { tooLarge } from "./errors.ts";

/** Above what any channel takes, and a bound on the memory that many long values could fill. */
const MAX_WRITTEN = 2_000_000;

/** What filling may cost for one recipient, over all the texts of a message. Each method throws past its limit. */
export class Budget {
  #written = 0;

  write(length: number): void {
    this.#written += length;
    if (this.#written > MAX_WRITTEN) throw tooLarge();
  }
}
