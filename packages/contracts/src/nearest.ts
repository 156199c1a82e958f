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
