import { type Escape, parsePlaceholders, type Template, type Values } from "./placeholders.ts";

/** How to escape values in the text of a field, by the field's name. Other fields take them as they are. */
export type Escapes = Readonly<Record<string, Escape>>;

/** Stands in for every value when content is checked before any recipient is known. */
export const SOME_VALUE = "\ufffc";

export const someValues: Values = () => SOME_VALUE;

const asItIs: Escape = (value) => value;

/**
 * Finds the placeholders in every text of a protobuf message, however deep. Undefined if there are none.
 * Filling copies only the parts that change.
 */
export function parseTemplate<T>(content: T, escapes: Escapes = {}, field = ""): Template<T> | undefined {
  if (typeof content === "string") {
    const escapeValue = Object.hasOwn(escapes, field) ? escapes[field] : undefined;
    return parsePlaceholders(content, escapeValue ?? asItIs) as Template<T> | undefined;
  }
  if (typeof content !== "object" || content === null || content instanceof Uint8Array) return undefined;

  // The value of a oneof is named by its case.
  const oneofCase = "case" in content && typeof content.case === "string" ? content.case : undefined;
  const parts = Object.entries(content).flatMap(([key, value]) => {
    const template = parseTemplate(value, escapes, oneofCase ?? key);
    return template ? [{ key, template }] : [];
  });
  if (parts.length === 0) return undefined;
  return {
    variables: parts.flatMap(({ template }) => template.variables),
    fill(values) {
      const copy = (Array.isArray(content) ? [...content] : { ...content }) as Record<string, unknown>;
      for (const { key, template } of parts) copy[key] = template.fill(values);
      return copy as T;
    },
  };
}
