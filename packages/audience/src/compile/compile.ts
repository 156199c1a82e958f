import { invalid } from "@belfry/contracts";
import type { Expression } from "@belfry/contracts/audience/v1/expression";
import { Lane } from "@belfry/contracts/common/v1/channel";
import { IdentifierKind } from "@belfry/contracts/registry/v1/device";
import type { Selection } from "@belfry/contracts/segmentation/v1/segmentation";
import { hasRoom, identifiedBy } from "@belfry/devices";
import type { Document } from "mongodb";
import { operandsOf } from "../tree.ts";
import { compileCondition, type Scope } from "./conditions.ts";
import { and, not, or, type Query } from "./query.ts";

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
}

/** The filter for the devices that receive a message in one application. Undefined if there can be none. */
export function compileSelection(
  selection: Selection,
  application: string,
  now: number,
): Document | undefined {
  if (selection.tree === undefined) throw invalid("the audience is empty");
  const scope = scopeOf(selection, application, now);
  const { holds, installsHere, namesHere, plain } = branchesOf(selection.tree, scope);
  const ways = [installsHere, namesHere, plain];
  const query = and(
    { "installations.application": application },
    selection.platforms.length === 0 || { platform: { $in: selection.platforms } },
    ways.includes(holds) ? holds : or(...ways),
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

/** Makes the function that gives the filter for the devices for which one condition of a selection holds. */
export function conditionFilters(selection: Selection, now: number): (condition: Expression) => Document {
  const scope = scopeOf(selection, "", now);
  return (condition) => {
    const { holds } = compileCondition(condition, scope);
    return typeof holds === "boolean" ? { $expr: holds } : holds;
  };
}

function scopeOf({ tags, requestApplication }: Selection, application: string, now: number): Scope {
  return { tags: new Map(tags.map((tag) => [tag.name, tag])), application, requestApplication, now };
}

function branchesOf(expression: Expression, scope: Scope): Branches {
  const parts = operandsOf(expression)?.map((operand) => branchesOf(operand, scope));
  if (parts === undefined) {
    const { holds, kind, here } = compileCondition(expression, scope);
    return {
      holds,
      installsHere: kind === "installs" && here && holds,
      installsNothing: kind !== "installs" && holds,
      namesHere: kind === "names" && here && holds,
      plain: kind === "plain" && holds,
    };
  }
  if (expression.node.case === "union") return across(parts, or);
  if (expression.node.case === "intersection") return intersect(parts);

  // What stands right of `\` only takes devices away.
  const rest = not(or(...parts.slice(1).map(({ holds }) => holds)));
  return across(parts.slice(0, 1), (kept) => and(kept, rest));
}

/** Answers each question by combining the operands' answers. Equal answers stay one object, and so one query. */
function across(parts: Branches[], combine: (...queries: Query[]) => Query): Branches {
  const holds = combine(...parts.map((part) => part.holds));
  const answer = (question: keyof Branches): Query =>
    parts.every((part) => part[question] === part.holds)
      ? holds
      : combine(...parts.map((part) => part[question]));
  return {
    holds,
    installsHere: answer("installsHere"),
    installsNothing: answer("installsNothing"),
    namesHere: answer("namesHere"),
    plain: answer("plain"),
  };
}

/** A branch of an intersection takes one branch of every operand, and one of those is enough to choose. */
function intersect(parts: Branches[]): Branches {
  const all = across(parts, and);
  const oneChooses = (question: keyof Branches, given: keyof Branches): Query =>
    parts.some((part) => part[question] === part[given])
      ? all[given]
      : and(all[given], or(...parts.map((part) => part[question])));
  return {
    ...all,
    installsHere: oneChooses("installsHere", "holds"),
    namesHere: oneChooses("namesHere", "installsNothing"),
  };
}
