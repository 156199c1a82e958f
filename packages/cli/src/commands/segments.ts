import type { Command } from "commander";
import type { FindApi } from "../api.ts";
import { type Format, jsonOption, print } from "../output.ts";

export function addSegmentCommands(program: Command, api: FindApi): void {
  const segments = program.command("segments").description("audiences");

  segments
    .command("count <expression>")
    .description("count the installations that an expression reaches")
    .option("--app <code>", "count only in this application")
    .addOption(jsonOption())
    .addHelpText("after", `\nExample:\n  belfry segments count 'A("AB12C-3DE45") * T("Level", gte, 5)'`)
    .action(async (expression: string, options: Format & { app?: string }) => {
      const { count } = await (await api()).audiences.countAudience({
        audience: { notation: { case: "expression", value: expression }, application: options.app },
      });
      print(options.json ? JSON.stringify({ count }) : String(count));
    });
}
