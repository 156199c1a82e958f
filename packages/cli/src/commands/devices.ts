import { plainJson } from "@belfry/contracts";
import { InstallationSchema } from "@belfry/contracts/registry/v1/device";
import { create, toJson } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import type { Command } from "commander";
import type { FindApi } from "../api.ts";
import { type Format, jsonOption, printRecord } from "../output.ts";
import { addTransferCommands } from "./transfer.ts";

export function addDeviceCommands(program: Command, api: FindApi): void {
  const devices = program.command("devices").description("devices and their tags");
  addTransferCommands(devices, api);

  devices
    .command("delete <hwid>")
    .description("delete a device's installation, with its identifiers, tags and events")
    .requiredOption("--app <code>", "the application")
    .addOption(jsonOption())
    .action(async (hwid: string, options: Format & { app: string }) => {
      await (await api()).devices.deleteDevice({ application: options.app, hwid });
      printRecord({ deleted: hwid }, options);
    });

  devices
    .command("get <hwid>")
    .description("show a device's installation in an application")
    .requiredOption("--app <code>", "the application")
    .addOption(jsonOption())
    .action(async (hwid: string, options: Format & { app: string }) => {
      const response = await (await api()).devices.getInstallation({ application: options.app, hwid });
      const installation = create(InstallationSchema, response.installation);
      const tags = installation.tags.map(({ name, value }) => [
        name,
        value ? toJson(ValueSchema, value) : null,
      ]);
      printRecord(
        { ...plainJson(InstallationSchema, installation), tags: Object.fromEntries(tags) },
        options,
      );
    });
}
