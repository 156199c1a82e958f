import { checkApplicationCode, checkEnum, didYouMean, invalid, nameKey, quote } from "@belfry/contracts";
import type { Expression } from "@belfry/contracts/audience/v1/expression";
import { type Platform, PlatformSchema } from "@belfry/contracts/common/v1/platform";
import type { Tag } from "@belfry/contracts/registry/v1/tag";
import {
  type Audience,
  type Selection,
  SelectionSchema,
} from "@belfry/contracts/segmentation/v1/segmentation";
import { create, toBinary } from "@bufbuild/protobuf";
import { compileSelection } from "./compile/compile.ts";
import { checkFilter } from "./compile/query.ts";
import { checkAt } from "./errors.ts";
import { parseExpression } from "./language/parse.ts";
import { checkSize, condition, operandsOf, rewrite } from "./tree.ts";

/** What the names in an audience can refer to. */
export interface Catalogue {
  /** All application codes, in order. */
  applications: string[];
  /** At least those that the audience names. Any others serve as suggestions for a misspelt name. */
  tags: Tag[];
}

/** Above what 256 KB of text can give, and a bound for the notations that are not text. */
const MAX_SELECTION_BYTES = 1024 * 1024;

/**
 * Checks every name and value of an audience, and cuts it to the applications that its author reaches.
 * Anything unknown or empty is an error, so that a slip never widens an audience.
 */
export function resolveAudience(
  audience: Audience,
  catalogue: Catalogue,
  reaches: (application: string) => boolean,
  now: number,
): Selection {
  const reachable = catalogue.applications.filter(reaches);
  const tagsByName = new Map(catalogue.tags.map((tag) => [nameKey(tag.name), tag]));
  const usedTags = new Set<Tag>();

  function knownApplication(text: string): string {
    const code = checkApplicationCode(text);
    if (catalogue.applications.includes(code)) return code;
    throw invalid(`unknown application ${quote(text)}${didYouMean(code, reachable)}`);
  }

  function knownTag(name: string): string {
    const tag = tagsByName.get(nameKey(name));
    if (tag === undefined) {
      const names = catalogue.tags.map((known) => known.name);
      throw invalid(`unknown tag ${quote(name)}${didYouMean(name, names)}`);
    }
    usedTags.add(tag);
    return tag.name;
  }

  function resolveCondition(expression: Expression): Expression {
    const { node, position } = expression;
    switch (node.case) {
      case "application": {
        const value = { ...node.value, code: knownApplication(node.value.code) };
        return condition(
          { ...node, value: { ...value, platforms: knownPlatforms(value.platforms) } },
          position,
        );
      }
      case "tag":
        return condition({ ...node, value: { ...node.value, name: knownTag(node.value.name) } }, position);
      default:
        return expression;
    }
  }

  const requestApplication = audience.application && knownApplication(audience.application);
  const selection = create(SelectionSchema, {
    tree: rewrite(treeOf(audience), (each) => checkAt(each.position, () => resolveCondition(each))),
    requestApplication,
    platforms: knownPlatforms(audience.platforms),
    tags: [...usedTags],
  });
  if (toBinary(SelectionSchema, selection).length > MAX_SELECTION_BYTES) {
    throw invalid(`the audience is larger than ${MAX_SELECTION_BYTES / 1024} KB`);
  }
  // Compiling checks the operators and values, also when no application is left to send in.
  compileSelection(selection, "", now);
  selection.applications = reachable
    .filter((code) => requestApplication === "" || code === requestApplication)
    .filter((code) => checkFilter(compileSelection(selection, code, now)) !== undefined);
  return selection;
}

/** The tags among some names. */
export function tagsNamed({ tags }: Catalogue, names: string[]): Tag[] {
  const keys = new Set(names.map(nameKey));
  return tags.filter(({ name }) => keys.has(nameKey(name)));
}

/** The names of the tags that resolving a tree needs. */
export function tagNamesIn(tree: Expression): string[] {
  return operandsOf(tree)?.flatMap(tagNamesIn) ?? (tree.node.case === "tag" ? [tree.node.value.name] : []);
}

export function treeOf({ notation }: Audience): Expression {
  switch (notation.case) {
    case "expression":
      return parseExpression(notation.value);
    case "tree":
      return checkSize(notation.value);
    default:
      throw invalid("the audience is empty: give an expression");
  }
}

function knownPlatforms(platforms: Platform[]): Platform[] {
  return [...new Set(platforms)].map((platform) => checkEnum("a platform", PlatformSchema, platform));
}
