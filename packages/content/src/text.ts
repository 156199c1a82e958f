import type { Values } from "./values.ts";
import type { Writer } from "./writer.ts";

export interface Variable {
  name: string;
  /**
   * A recipient without a `required` value is skipped. A missing `expected` one leaves a gap, and the text has its
   * own answer for an `optional` one.
   */
  need: "required" | "expected" | "optional";
}

/** One parsed text, in either syntax. */
export interface Text {
  variables: Variable[];
  write(values: Values, writer: Writer): void;
}
