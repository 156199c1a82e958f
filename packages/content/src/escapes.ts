/** How values are kept from changing the meaning of the text around them. */
export interface Escape {
  /** `isFirst` is set when nothing comes before the value. */
  apply(value: string, isFirst: boolean): string;
  /** The Liquid filters that do the same. An output that ends in one is not escaped again. */
  doneBy?: readonly string[];
}

export const inPlainText: Escape = { apply: (value) => value };

/** A value that begins a URI is that URI, or its base. Anywhere else it is one component. */
export const inUri: Escape = {
  apply: (value, isFirst) => (isFirst ? value : encodeComponent(value)),
  doneBy: ["url_encode"],
};

export const inJson: Escape = { apply: (value) => JSON.stringify(value).slice(1, -1), doneBy: ["json"] };

/** Safe between tags and in attributes. A percent sign is escaped too, so that no value can spell a `%%MARK%%`. */
export const inHtml: Escape = {
  apply: (value) => value.replace(/[&<>"'%]/g, (character) => `&#${character.charCodeAt(0)};`),
  doneBy: ["escape", "escape_once"],
};

/** For a field that is opaque to Belfry, in which callers often write JSON or a URI. */
export function escapeByLook(text: string): Escape {
  if (/^\s*(\[\s*)?(\{\s*"|\[\s*")/.test(text)) return inJson;
  return /^[a-z][a-z\d+.-]*:\/\//i.test(text) ? inUri : inPlainText;
}

export function encodeComponent(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}
