import { invalid } from "@belfry/contracts";
import type { Expression } from "@belfry/contracts/audience/v1/expression";
import { Lane } from "@belfry/contracts/common/v1/channel";
import { IdentifierKind } from "@belfry/contracts/registry/v1/device";
import type { Selection } from "@belfry/contracts/segmentation/v1/segmentation";
import { hasRoom, identifiedBy } from "@belfry/devices";
import type { Document } from "mongodb";
import { checkAt, inSegment } from "../errors.ts";
import { operandsOf } from "../tree.ts";
import { type CompiledCondition, compileCondition, type Scope } from "./conditions.ts";
import { and, checkFilter, not, or, type Query } from "./query.ts";

/**
 * Who receives a message is defined on the expression multiplied out into a union of branches. That would be
 * exponential, so each node instead answers five questions about its branches that hold for a device.
 */
interface Branches {
  /** Is there any? */
  holds: Query;
  /** Is there one with an `A` or `G` that matched this application's installation? */
  installsHere: Query;
  /** Is there one without any `A` or `G`? */
  installsNothing: Query;
  /** Is there one without any `A` or `G`, with an `AT` or `Event` that names this application? */
  namesHere: Query;
  /** Is there one with none of the four? */
  plain: Query;
  /** Whether a branch can choose another application at all. If none can, `holds` says everything. */
  strays: boolean;
}

type Question = Exclude<keyof Branches, "strays">;

/** The filter for the devices that receive a message in one application. Undefined if there can be none. */
export function compileSelection(
  selection: Selection,
  application: string,
  now: number,
): Document | undefined {
  if (selection.tree === undefined) throw invalid("the audience is empty");
  const scope = scopeOf(selection, application, now);
  const query = and(
    { "installations.application": application },
    selection.platforms.length === 0 || { platform: { $in: selection.platforms } },
    receivesHere(branchesOf(selection.tree, scope)),
    ...selection.listed.map(({ hwids, userIds }) =>
      or(
        hwids.length > 0 && identifiedBy(application, IdentifierKind.HWID, hwids),
        userIds.length > 0 && identifiedBy(application, IdentifierKind.USER_ID, userIds),
      ),
    ),
    !selection.underCap || hasRoom(application, selection.underCap, now, Lane.MARKETING),
  );
  return typeof query === "boolean" ? undefined : query;
}

/** The filter for the devices for which one condition of a selection holds. */
export function conditionFilter(selection: Selection, condition: Expression, now: number): Document {
  const { holds } = branchesOf(condition, scopeOf(selection, "", now));
  return typeof holds === "boolean" ? { $expr: holds } : checkFilter(holds);
}

function scopeOf({ tags, requestApplication }: Selection, application: string, now: number): Scope {
  return { tags: new Map(tags.map((tag) => [tag.name, tag])), application, requestApplication, now };
}

function receivesHere({ holds, installsHere, namesHere, plain, strays }: Branches): Query {
  const ways = [installsHere, namesHere, plain];
  return !strays || ways.includes(holds) ? holds : or(...ways);
}

function branchesOf(expression: Expression, scope: Scope): Branches {
  const { node, position } = expression;
  if (node.case === "segment" && node.value.definition) {
    const { reference, application, definition } = node.value;
    return checkAt(position, () => inSegment(reference, () => savedSegment(definition, application, scope)));
  }
  const parts = operandsOf(expression)?.map((operand) => branchesOf(operand, scope));
  if (parts === undefined) return oneBranch(compileCondition(expression, scope));
  if (node.case === "union") return across(parts, or);
  if (node.case === "intersection") return intersect(parts);

  // What stands right of `\` only takes devices away.
  const rest = not(or(...parts.slice(1).map(({ holds }) => holds)));
  return across(parts.slice(0, 1), (kept) => and(kept, rest));
}

/** A segment of an application stands for the installations that its definition gives in a request there. */
function savedSegment(definition: Expression, application: string, scope: Scope): Branches {
  if (application === "") return branchesOf(definition, scope);
  const here = application === scope.application;
  const within = branchesOf(definition, { ...scope, application, requestApplication: application });
  const holds = and(here || { "installations.application": application }, receivesHere(within));
  return oneBranch({ holds, kind: "installs", here });
}

function oneBranch({ holds, kind, here }: CompiledCondition): Branches {
  return {
    holds,
    installsHere: kind === "installs" && here && holds,
    installsNothing: kind !== "installs" && holds,
    namesHere: kind === "names" && here && holds,
    plain: kind === "plain" && holds,
    strays: kind !== "plain" && !here,
  };
}

/** Answers each question by combining the operands' answers. Equal answers stay one object, and so one query. */
function across(parts: Branches[], combine: (...queries: Query[]) => Query): Branches {
  const holds = combine(...parts.map((part) => part.holds));
  const answer = (question: Question): Query =>
    parts.every((part) => part[question] === part.holds)
      ? holds
      : combine(...parts.map((part) => part[question]));
  return {
    holds,
    installsHere: answer("installsHere"),
    installsNothing: answer("installsNothing"),
    namesHere: answer("namesHere"),
    plain: answer("plain"),
    strays: parts.some((part) => part.strays),
  };
}

/** A branch of an intersection takes one branch of every operand, and one of those is enough to choose. */
function intersect(parts: Branches[]): Branches {
  const all = across(parts, and);
  const oneChooses = (question: Question, given: Question): Query =>
    parts.some((part) => part[question] === part[given])
      ? all[given]
      : and(all[given], or(...parts.map((part) => part[question])));
  return {
    ...all,
    installsHere: oneChooses("installsHere", "holds"),
    namesHere: oneChooses("namesHere", "installsNothing"),
  };
}
