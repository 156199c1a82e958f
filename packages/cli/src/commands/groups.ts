import { listAll, plainJson } from "@belfry/contracts";
import { type Group, GroupSchema } from "@belfry/contracts/registry/v1/group";
import { create, type JsonObject } from "@bufbuild/protobuf";
import type { Command } from "commander";
import type { FindApi } from "../api.ts";
import { type Format, jsonOption, printList, printRecord } from "../output.ts";

function groupJson(group: Group | undefined): JsonObject {
  return plainJson(GroupSchema, create(GroupSchema, group));
}

export function addGroupCommands(program: Command, api: FindApi): void {
  const groups = program.command("groups").description("named sets of applications");
  const command = (usage: string, description: string): Command =>
    groups.command(usage).description(description).addOption(jsonOption());

  command("create <name> <apps...>", "create a group and print its code").action(
    async (name: string, applications: string[], options: Format) => {
      printRecord(groupJson((await (await api()).groups.createGroup({ name, applications })).group), options);
    },
  );

  command("update <group> [apps...]", "replace a group's applications, or its name")
    .option("--name <name>")
    .action(async (code: string, applications: string[], { name, json }: Format & { name?: string }) => {
      printRecord(groupJson((await (await api()).groups.updateGroup({ code, name, applications })).group), {
        json,
      });
    });

  command("list", "list groups").action(async (options: Format) => {
    const all = await listAll((await api()).groups.listGroups, (page) => page.groups);
    printList(all.map(groupJson), ["code", "name", "applications"], options);
  });

  command("delete <group>", "delete a group; its applications stay").action(
    async (code: string, options: Format) => {
      await (await api()).groups.deleteGroup({ code });
      printRecord({ deleted: code }, options);
    },
  );
}
