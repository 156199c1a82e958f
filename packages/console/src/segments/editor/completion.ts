import { CONDITION_NAMES, OPERATORS, printText } from "@belfry/audience/language";
import { enumName, enumNames } from "@belfry/contracts";
import { OperatorSchema } from "@belfry/contracts/audience/v1/expression";
import { PlatformSchema } from "@belfry/contracts/common/v1/platform";
import { type Tag, TagType, TagTypeSchema } from "@belfry/contracts/registry/v1/tag";
import {
  type Completion,
  type CompletionSource,
  insertCompletionText,
  startCompletion,
} from "@codemirror/autocomplete";
import { type Place, placeAfter } from "./place.ts";

/** The names that an expression can use. */
export interface Names {
  tags: Pick<Tag, "name" | "type">[];
  applications: { code: string; name: string }[];
  segments: { name: string }[];
}

const MEANINGS: Record<string, string> = {
  A: "has an application",
  G: "has an application of a group",
  T: "a tag's value",
  AT: "a tag's value in an application",
  Tag: "as T or AT",
  Event: "has had an event",
  Segment: "is in a saved segment",
  Near: "latitude, longitude, metres",
};

/** What may stand at a place: the text to match, a note, and what is written, where that differs. */
export function offersAt(
  { condition, args, inList }: Place,
  { tags, applications, segments }: Names,
): Offer[] {
  const named = (name: string, detail: string, then = ""): Offer => ({
    label: name,
    detail,
    text: printText(name) + then,
  });
  const codes = (then: string): Offer[] =>
    applications.map(({ code, name }) => ({
      ...named(code, code, then),
      label: `${name} ${code}`,
      displayLabel: name,
    }));
  const words = (list: string[]): Offer[] => list.map((label) => ({ label, text: label }));

  function tagTest([name, operator, ...rest]: string[]): Offer[] {
    if (name === undefined)
      return tags.map((tag) => named(tag.name, enumName(TagTypeSchema, tag.type), ", "));
    const type =
      tags.find((tag) => tag.name.toLowerCase() === name.toLowerCase())?.type ?? TagType.UNSPECIFIED;
    if (operator !== undefined)
      return type === TagType.BOOLEAN && rest.length === 0 ? words(["true", "false"]) : [];
    const operators = OPERATORS[type].map((each) => enumName(OperatorSchema, each));
    if (type === TagType.DATE) operators.push("daysago lte", "daysago gte", "daysago between");
    return operators.map((label) => ({
      label,
      text: label === "any" || label === "notset" ? label : `${label}, `,
    }));
  }

  switch (condition) {
    case undefined:
      return CONDITION_NAMES.map((label) => ({
        label,
        detail: MEANINGS[label],
        text: `${label}()`,
        stepsBack: 1,
      }));
    case "a":
      if (args.length === 0) return codes("");
      return inList ? words([...enumNames(PlatformSchema), "with_tokens", "without_tokens"]) : [];
    case "t":
      return tagTest(args);
    case "at":
      return args.length === 0 ? codes(", ") : tagTest(args.slice(1));
    case "tag":
      return tagTest(applications.some(({ code }) => code === args[0]) ? args.slice(1) : args);
    case "segment":
      return segments.map(({ name }) => named(name, "segment"));
    case "event":
      return args.length > 0 ? words(["count gte", "count lte", "date daysago lte", "date daysago gte"]) : [];
    default:
      return [];
  }
}

interface Offer extends Pick<Completion, "label" | "displayLabel" | "detail"> {
  text: string;
  /** Leaves the cursor so far before the end of the text. */
  stepsBack?: number;
}

export function completeWith(names: () => Names): CompletionSource {
  return ({ state, pos, explicit }) => {
    const place = placeAfter(state.sliceDoc(0, pos));
    if (place === undefined || (place.condition === undefined && place.start === pos && !explicit))
      return null;
    const { start, inText } = place;
    // A text's opening quote is not matched against, and both its quotes are replaced.
    const end = inText && state.sliceDoc(pos, pos + 1) === '"' ? pos + 1 : pos;
    const options = offersAt(place, names()).map(
      ({ text, stepsBack = 0, ...shown }): Completion => ({
        ...shown,
        apply(view) {
          view.dispatch({
            ...insertCompletionText(view.state, text, start, end),
            selection: { anchor: start + text.length - stepsBack },
          });
          if (stepsBack > 0 || text.endsWith(", ")) startCompletion(view);
        },
      }),
    );
    return { from: inText ? start + 1 : start, options };
  };
}
