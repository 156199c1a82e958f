import { enumNames, listAll, parseEnum, plainJson } from "@belfry/contracts";
import {
  type Application,
  ApplicationSchema,
  EnvironmentSchema,
} from "@belfry/contracts/registry/v1/application";
import { create, type JsonObject } from "@bufbuild/protobuf";
import { type Command, Option } from "commander";
import type { FindApi } from "../api.ts";
import { type Format, jsonOption, printList, printRecord } from "../output.ts";

export function applicationJson(application: Application | undefined): JsonObject {
  return plainJson(ApplicationSchema, create(ApplicationSchema, application));
}

export function addApplicationCommands(program: Command, api: FindApi): void {
  const apps = program.command("apps").description("applications: one app in one environment");

  apps
    .command("create <name>")
    .description("create an application and print its code")
    .addOption(
      new Option("--environment <name>").choices(enumNames(EnvironmentSchema)).default("development"),
    )
    .option("--open-device-api", "let devices register without a key, as older clients do")
    .addOption(jsonOption())
    .action(async (name: string, options: Format & { environment: string; openDeviceApi?: boolean }) => {
      const { application } = await (await api()).applications.createApplication({
        name,
        environment: parseEnum(EnvironmentSchema, options.environment),
        openDeviceApi: options.openDeviceApi,
      });
      printRecord(applicationJson(application), options);
    });

  apps
    .command("get <app>")
    .description("show an application, and whether a channel of it is paused and why")
    .addOption(jsonOption())
    .action(async (code: string, options: Format) => {
      const { application } = await (await api()).applications.getApplication({ code });
      printRecord(applicationJson(application), options);
    });

  apps
    .command("list")
    .description("list the applications that the key reaches")
    .addOption(jsonOption())
    .action(async (options: Format) => {
      const all = await listAll((await api()).applications.listApplications, (page) => page.applications);
      printList(all.map(applicationJson), ["code", "name", "environment", "openDeviceApi"], options);
    });
}
