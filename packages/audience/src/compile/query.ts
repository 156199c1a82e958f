import { invalid } from "@belfry/contracts";
import type { Document } from "mongodb";

/** A MongoDB filter, or a constant where the answer is known without asking. */
export type Query = Document | boolean;

export function and(...queries: Query[]): Query {
  return queries.includes(false) ? false : combine("$and", queries, true);
}

export function or(...queries: Query[]): Query {
  return queries.includes(true) ? true : combine("$or", queries, false);
}

export function not(query: Query): Query {
  if (typeof query === "boolean") return !query;
  return { $nor: query.$or ?? [query] };
}

/** A lone operand is returned as the same object, which lets the compiler see that two queries are one. */
function combine(operator: "$and" | "$or", queries: Query[], neutral: boolean): Query {
  const parts = [...new Set(queries)].filter((query): query is Document => query !== neutral);
  if (parts.length <= 1) return parts[0] ?? neutral;
  return { [operator]: parts.flatMap((part) => part[operator] ?? [part]) };
}

/** Well within MongoDB's 16 MB and 200 levels, and a bound on the work of planning it for every page. */
const MAX_FILTER_BYTES = 4 * 1024 * 1024;
const MAX_FILTER_DEPTH = 180;
const BYTES_PER_VALUE = 24;

/** Refuses a filter that MongoDB would. Choosing installations can repeat a part of the tree at each level. */
export function checkFilter<Filter extends Document | undefined>(filter: Filter): Filter {
  let bytes = 0;
  function visit(value: unknown, depth: number): void {
    bytes += BYTES_PER_VALUE + (typeof value === "string" ? Buffer.byteLength(value) : 0);
    if (bytes > MAX_FILTER_BYTES || depth > MAX_FILTER_DEPTH) {
      throw invalid(
        "the expression makes too large a query; nest it less deeply, or move A(...) to its top level",
      );
    }
    if (Array.isArray(value) || value?.constructor === Object) {
      for (const item of Object.values(value)) visit(item, depth + 1);
    }
  }
  visit(filter, 0);
  return filter;
}
