import { at, invalid, isJsonObject, readJson } from "@belfry/contracts";
import { WindowsContentSchema } from "@belfry/contracts/wns/v1/content";
import { PreviewRequestSchema } from "@belfry/contracts/wns/v1/preview";
import { create, type JsonObject } from "@bufbuild/protobuf";
import { type Command, InvalidArgumentError } from "commander";
import { parseJsonFile, readTextFile } from "../files.ts";
import { type Format, jsonOption, print } from "../output.ts";

interface PreviewOptions extends Format {
  file: string;
  value?: Record<string, string>;
  bindings?: string;
  badge?: string;
  message?: string;
}

function addValue(pair: string, values: Record<string, string> | undefined): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...values, [name]: value };
}

async function readBindings(file: string): Promise<JsonObject> {
  const json = parseJsonFile(file, await readTextFile(file));
  if (!isJsonObject(json)) throw invalid(`${file} must hold a JSON object`);
  return json;
}

export function addWnsCommands(program: Command): void {
  program
    .command("wns")
    .description("Windows notifications")
    .command("preview")
    .description("check content and show the exact headers and body; needs no server")
    .option("--file <file>", "a `windows` block as JSON, or XML; - reads standard input", "-")
    .option("--value <name=value>", "a device's value for a placeholder; repeat for more", addValue)
    .option("--bindings <file>", "variables for Liquid, as a JSON object")
    .option("--badge <value>", "the device's badge beforehand")
    .option("--message <code>", "the message that a toast's tag is derived from")
    .addOption(jsonOption())
    .action(
      async ({
        file,
        value: values,
        bindings: bindingsFile,
        badge,
        message: messageCode,
        json,
      }: PreviewOptions) => {
        const { previewContent } = await import("@belfry/wns");
        const text = await readTextFile(file);
        const block = text.trimStart().startsWith("<") ? { xml: text } : parseJsonFile(file, text);
        const content = at(file, () => readJson(WindowsContentSchema, block));
        const bindings = bindingsFile === undefined ? undefined : await readBindings(bindingsFile);
        const preview = previewContent(
          create(PreviewRequestSchema, { content, values, bindings, badge, messageCode }),
        );
        const { method, headers } = preview;
        const body = Buffer.from(preview.body);
        if (json) {
          print(
            JSON.stringify({ method, headers, body: body.toString(), bodyBase64: body.toString("base64") }),
          );
          return;
        }
        print(
          [
            `${method} <channel URI>`,
            ...Object.entries(headers).map(([name, header]) => `${name}: ${header}`),
            "",
          ].join("\n"),
        );
        process.stdout.write(body);
        if (process.stdout.isTTY) print("");
      },
    );
}
