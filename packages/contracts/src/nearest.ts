import { distance } from "fastest-levenshtein";
import { quote } from "./errors.ts";

/** The end of an error message that offers the known name nearest to a misspelt one, if any is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const wanted = name.slice(0, 256).toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of known) {
    const apart = distance(wanted, candidate.toLowerCase());
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best === undefined ? "" : `; did you mean ${quote(best)}?`;
}

/**
 * The known name that `name` is surely a slip for: it differs only in case and separators, in the order of its
 * letters, or by two edits (one, if it is short). Stricter than `didYouMean`, as a refusal rests on it.
 */
export function nearMiss(name: string, known: readonly string[]): string | undefined {
  const plain = (text: string): string =>
    text
      .slice(0, 256)
      .toLowerCase()
      .replace(/[_\s-]/g, "");
  const letters = (text: string): string => [...text].sort().join("");
  const given = plain(name);
  const near = known.filter((candidate) => {
    const real = plain(candidate);
    const allowed = Math.min(given.length, real.length) > 4 ? 2 : 1;
    return distance(given, real) <= allowed || letters(given) === letters(real);
  });
  return near.sort((a, b) => distance(given, plain(a)) - distance(given, plain(b)))[0];
}
