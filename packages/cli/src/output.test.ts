import { expect, test } from "vitest";
import { table } from "./output.ts";

test("a table escapes control characters, and aligns what results", () => {
  expect(
    table([
      ["\x1b[2J", "a"],
      ["b", "c"],
    ]),
  ).toBe("\\x1b[2J  a\nb        c");
});

test("a table may have more rows than a call may have arguments, as a list of dead letters can", () => {
  expect(table(Array(200_000).fill(["x"])).split("\n")).toHaveLength(200_000);
});
