import { describe, expect, test } from "vitest";
import { operandsOf } from "../tree.ts";
import { parseExpression } from "./parse.ts";

const SYMBOLS = { union: "+", intersection: "*", difference: "\\" };

/** Parses an expression in which each letter stands for a condition, and brackets every operation. */
function shapeOf(text) {
  const show = (tree) =>
    operandsOf(tree) ? `(${operandsOf(tree).map(show).join(SYMBOLS[tree.node.case])})` : tree.node.value.name;
  return show(parseExpression(text.replace(/[a-z]/g, 'T("$&", any)')));
}

describe("grammar", () => {
  test.each([
    ["a + b * c", "((a+b)*c)"],
    ["a * b + c", "((a*b)+c)"],
    ["a * b \\ c", "(a*(b\\c))"],
    ["a \\ b \\ c", "(a\\b\\c)"],
    ["a \\ (b \\ c)", "(a\\(b\\c))"],
    ["((a + b) + (c + d))", "(a+b+c+d)"],
  ])("%s is %s", (text, shape) => {
    expect(shapeOf(text)).toBe(shape);
  });

  test("reads typographic quotes, no-break spaces, line breaks and any letter case", () => {
    const { node } = parseExpression('t(“Name”,\u00a0\r\n NotIn, [“O’Neil", "a\\"b\\\\", 3])');
    expect(node.value).toMatchObject({
      name: "Name",
      comparison: { operator: 6, values: ["O’Neil", 'a"b\\', "3"] },
    });
  });

  test("flattens a union that arrives 1,000 brackets deep", () => {
    expect(shapeOf(`${"(".repeat(1000)}a${" + a)".repeat(1000)}`)).toBe(`(a${"+a".repeat(1000)})`);
  });
});

test.each([
  ['T("a", any) T("b", any)', 'line 1, column 13: expected "+", "*", "\\" or the end but found "T"'],
  [
    'T("a", any) *\n  T("b", betwen, [1, 2])',
    /line 2, column 10: expected an operator .*did you mean "between"/,
  ],
  ['T("a, any)', "line 1, column 3: this text has no closing quote"],
  ['A("11111-11111", ["andriod"])', 'did you mean "android"?'],
  ["T('a', any)", "expected a tag's name in double quotes"],
  [`${"Near(1, 2, 3) + ".repeat(1000)}Near(1, 2, 3)`, "more than 1000 Near conditions"],
  ['T("a", in, [])', "expected a value"],
  ["(".repeat(1002), "more than 1000 levels of brackets"],
  ['T("a", any) + '.repeat(2001), "more than 2000 conditions"],
  [`T("a", in, [${"1,".repeat(10_000)}1])`, "more than 10000 values"],
  [" ".repeat(300_000), "longer than 256 KB"],
  [`${'T("a", any) + T("a", any) * '.repeat(30)}T("a", any)`, "more than 40 deep"],
])("error %#", (text, message) => {
  expect(() => parseExpression(text)).toThrow(message);
});
