import { expect, test } from "vitest";
import { EXAMPLES } from "./examples.ts";
import { createProgram } from "./program.ts";

const leavesOf = (command) => (command.commands.length > 0 ? command.commands.flatMap(leavesOf) : [command]);

test.each(EXAMPLES)("belfry %s is a right command line", (example) => {
  const program = createProgram({});
  const run = [];
  for (const command of leavesOf(program)) command.action(() => void run.push(command.name()));
  const words = example.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ""));
  program.parse(words, { from: "user" });
  expect(words).toContain(run[0]);
});

test("every command has an example", () => {
  const names = createProgram({}).commands.map((command) => command.name());
  expect(new Set(EXAMPLES.map((example) => example.split(" ")[0]))).toEqual(new Set(names));
});
