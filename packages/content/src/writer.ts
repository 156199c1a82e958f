import type { Budget } from "./budget.ts";
import type { Escape } from "./escapes.ts";

/** Takes the pieces of a text. What its author wrote is markup; a value never is. */
export interface Writer {
  markup(text: string): void;
  value(text: string): void;
}

export class EscapingWriter implements Writer {
  text = "";

  constructor(
    private readonly escaping: Escape,
    private readonly budget: Budget,
  ) {}

  markup(text: string): void {
    this.budget.write(text.length);
    this.text += text;
  }

  value(text: string): void {
    this.markup(this.escaping.apply(text, this.text === ""));
  }
}
