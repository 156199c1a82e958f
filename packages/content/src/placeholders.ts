import { quote } from "@belfry/contracts";
import type { JsonValue } from "@bufbuild/protobuf";
import { ContentError } from "./errors.ts";
import { MODIFIERS } from "./modifiers.ts";

/** A recipient's value for a name, or undefined. */
export type Values = (name: string) => JsonValue | undefined;

export type Escape = (value: string) => string;

export interface Variable {
  name: string;
  /** Without a default, a recipient who lacks the value is skipped. */
  required: boolean;
}

export interface Template<T> {
  variables: Variable[];
  fill(values: Values): T;
}

/** `{Name|Modifier}` or `{Name|Modifier|default}`. A name has no quotes, so JSON in a text is left alone. */
const PLACEHOLDER = /\{([^{}|"<>&\n]{1,256})\|([^{}|"<>&\n]{0,32})(?:\|([^{}]{0,1024}))?\}/;

/** Above what any channel takes, and a bound on the memory that many long values could fill. */
const MAX_FILLED_LENGTH = 512 * 1024;

export function tooLarge(): ContentError {
  return new ContentError("payload_too_large", "the device's values are too large for a notification");
}

/** Undefined for a text without placeholders. Values are put in once and never read as templates themselves. */
export function parsePlaceholders(text: string, escapeValue: Escape): Template<string> | undefined {
  // Splitting by a pattern with groups gives: text, name, modifier, default, text, …
  const pieces: (string | undefined)[] = text.split(PLACEHOLDER);
  if (pieces.length === 1) return undefined;
  const slots = Array.from({ length: (pieces.length - 1) / 4 }, (_, index) => {
    const [name = "", modifier = "", fallback, after = ""] = pieces.slice(4 * index + 1, 4 * index + 5);
    return { name: name.trim(), modify: MODIFIERS.get(modifier.trim()), fallback, after };
  });

  return {
    variables: slots.map(({ name, fallback }) => ({ name, required: fallback === undefined })),
    fill(values) {
      let filled = pieces[0] ?? "";
      for (const { name, modify, fallback, after } of slots) {
        const given = values(name) ?? "";
        const value = Array.isArray(given) ? given.join(", ") : String(given);
        if (value !== "") filled += escapeValue(modify ? modify(value) : value) + after;
        else if (fallback !== undefined) filled += fallback + after;
        else throw new ContentError("missing_value", `the device has no value for ${quote(name)}`);
        if (filled.length > MAX_FILLED_LENGTH) throw tooLarge();
      }
      return filled;
    },
  };
}
