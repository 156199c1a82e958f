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
