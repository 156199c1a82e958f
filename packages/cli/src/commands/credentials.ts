import { at, parseEnum, readJson } from "@belfry/contracts";
import { ChannelSchema } from "@belfry/contracts/common/v1/channel";
import { CredentialsSchema } from "@belfry/contracts/registry/v1/application";
import type { Command } from "commander";
import type { FindApi } from "../api.ts";
import { readJsonFile } from "../files.ts";
import { type Format, jsonOption, plain, print, printRecord } from "../output.ts";
import { applicationJson, channelArgument } from "./apps.ts";

export function addCredentialCommands(program: Command, api: FindApi): void {
  const credentials = program
    .command("credentials")
    .description("an application's sign-in to a delivery service");

  credentials
    .command("set")
    .description("store credentials, encrypted; they apply without a restart")
    .argument("<app>")
    .addArgument(channelArgument())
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

  credentials
    .command("check")
    .description("sign in with the stored credentials, and explain a failure; exits with 1 on one")
    .argument("<app>")
    .addArgument(channelArgument().argOptional().default("wns"))
    .addOption(jsonOption())
    .action(async (application: string, name: string, { json }: Format) => {
      const channel = parseEnum(ChannelSchema, name);
      const { ok, detail } = await (await api()).credentials.checkCredentials({ application, channel });
      print(json ? JSON.stringify({ ok, detail }) : plain(detail));
      if (!ok) process.exitCode = 1;
    });
}
