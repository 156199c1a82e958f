import { at, type BelfryError, invalid } from "@belfry/contracts";

export interface Place {
  line: number;
  column: number;
}

const describe = ({ line, column }: Place): string => `line ${line}, column ${column}`;

export function errorAt(place: Place | undefined, message: string): BelfryError {
  return invalid(place ? `${describe(place)}: ${message}` : message);
}

/** Runs a check and says where in the text its refusal applies, if the tree came from a text. */
export function checkAt<T>(place: Place | undefined, check: () => T): T {
  return place ? at(describe(place), check) : check();
}
