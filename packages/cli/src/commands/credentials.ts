import { at, enumNames, readJson } from "@belfry/contracts";
import { ChannelSchema } from "@belfry/contracts/common/v1/channel";
import { CredentialsSchema } from "@belfry/contracts/registry/v1/application";
import { Argument, type Command } from "commander";
import type { FindApi } from "../api.ts";
import { readJsonFile } from "../json-file.ts";
import { type Format, jsonOption, printRecord } from "../output.ts";
import { applicationJson } from "./apps.ts";

export function addCredentialCommands(program: Command, api: FindApi): void {
  const credentials = program
    .command("credentials")
    .description("an application's sign-in to a delivery service");

  credentials
    .command("set")
    .description("store credentials, encrypted; they apply without a restart")
    .argument("<app>")
    .addArgument(new Argument("<channel>").choices(enumNames(ChannelSchema)))
    .requiredOption("--file <file>", "the credentials as JSON; - reads standard input")
    .addOption(jsonOption())
    .addHelpText(
      "after",
      '\nwns: {"packageSid", "secret"} or {"tenantId", "clientId", "secret"}, and optionally "tokenUrl"',
    )
    .action(async (application: string, channel: string, options: Format & { file: string }) => {
      const json = await readJsonFile(options.file);
      const request = {
        application,
        credentials: at(options.file, () => readJson(CredentialsSchema, { [channel]: json })),
      };
      const response = await (await api()).applications.setCredentials(request);
      printRecord(applicationJson(response.application), options);
    });
}
