import type { Values } from "./values.ts";
import type { Writer } from "./writer.ts";

export interface Variable {
  name: string;
  /** Without a value, a recipient is skipped if it is `required`. An `optional` one has a default. */
  need: "required" | "optional";
}

/** One parsed text, in either syntax. */
export interface Text {
  variables: Variable[];
  write(values: Values, writer: Writer): void;
}
