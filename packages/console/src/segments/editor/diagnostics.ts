import type { Diagnostic } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import { TEXT, WORD } from "./place.ts";

const PLACED = /^line (\d+), column (\d+): (.*)$/is;
/** A whole condition, or else one token. */
const SUBJECT = new RegExp(String.raw`^(?:\w+\((?:${TEXT}|[^()"])*\)|${TEXT}|${WORD}|.)`, "u");

/** Marks what a refusal is about, if it names a place. */
export function diagnosticsOf(doc: Text, refusal: string): Diagnostic[] {
  const [, line, column, message] = PLACED.exec(refusal) ?? [];
  if (message === undefined || Number(line) > doc.lines) return [];
  const { from: lineStart, to: lineEnd } = doc.line(Number(line));
  const from = Math.min(lineStart + Number(column) - 1, lineEnd);
  const length = SUBJECT.exec(doc.sliceString(from, lineEnd))?.[0].length ?? 0;
  return [{ from, to: from + length, severity: "error", message }];
}
