// Reads the unfinished text before the cursor, which the real parser would refuse.
import { QUOTES } from "@belfry/audience/language";

/** Matches a text, whose closing quote may be missing. */
export const TEXT = `[${QUOTES}]((?:\\\\.|[^${QUOTES}])*)([${QUOTES}])?`;
export const WORD = String.raw`-?[\p{L}\p{N}_][\p{L}\p{N}_.]*`;

const TOKEN = new RegExp(`${TEXT}|(${WORD})|\\S`, "gsu");

export interface Place {
  /** The condition, in lower case, between whose brackets the cursor stands. */
  condition?: string;
  /** Its arguments before the one that is being typed. */
  args: string[];
  inList: boolean;
  inText: boolean;
  /** Where the word or text that is being typed starts. */
  start: number;
}

/** Undefined where only punctuation can follow. */
export function placeAfter(before: string): Place | undefined {
  let place: Place = { args: [], inList: false, inText: false, start: before.length };
  let lastWord: string | undefined;
  let isAfterValue = false;
  for (const { 0: token, 1: text, 2: closingQuote, 3: word, index } of before.matchAll(TOKEN)) {
    const isBeingTyped = word ? index + token.length === before.length : text !== undefined && !closingQuote;
    if (isBeingTyped) return isAfterValue ? undefined : { ...place, start: index, inText: !word };
    const value = word ?? text?.replace(/\\(.)/gs, "$1");
    if (value !== undefined) place.args.push(value);
    else if (token === "(" || token === ")")
      place = { ...place, condition: token === "(" ? lastWord : undefined, args: [] };
    else if (token === "[" || token === "]") place.inList = token === "[";
    lastWord = word?.toLowerCase();
    isAfterValue = value !== undefined || token === ")" || token === "]";
  }
  return isAfterValue ? undefined : place;
}
