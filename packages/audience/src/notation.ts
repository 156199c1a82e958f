import { invalid } from "@belfry/contracts";
import type { Expression } from "@belfry/contracts/audience/v1/expression";
import type { Audience } from "@belfry/contracts/segmentation/v1/segmentation";
import { parseConditions } from "./conditions-list.ts";
import { parseAudienceJson } from "./json/parse.ts";
import { parseExpression } from "./language/parse.ts";
import { condition, rewrite } from "./tree.ts";

/** An audience as one tree, whose names have not been looked up yet. */
export interface ParsedAudience extends Pick<Audience, "application" | "platforms"> {
  tree: Expression;
  limit?: number;
}

export function parseAudience({ notation, application, platforms }: Audience): ParsedAudience {
  const cut = { application, platforms };
  switch (notation.case) {
    case "expression":
      return { ...cut, tree: parseExpression(notation.value) };
    case "tree":
      return { ...cut, tree: rewrite(notation.value, (each) => each) };
    case "segment":
      return { ...cut, tree: condition({ case: "segment", value: { reference: notation.value } }) };
    case "conditions":
      return { ...cut, tree: parseConditions(notation.value) };
    case "json":
      return { ...cut, ...parseAudienceJson(notation.value, application) };
    default:
      throw invalid("the audience is empty: give an expression");
  }
}
