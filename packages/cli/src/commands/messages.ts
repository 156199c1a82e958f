import { plainJson } from "@belfry/contracts";
import { type Message, MessageSchema } from "@belfry/contracts/messaging/v1/messaging";
import { create, type JsonObject } from "@bufbuild/protobuf";
import type { Command } from "commander";
import type { FindApi } from "../api.ts";
import { type Format, jsonOption, printList, printRecord } from "../output.ts";

const COLUMNS = [
  "code",
  "createTime",
  "lane",
  "state",
  "targeted",
  "accepted",
  "dropped",
  "failed",
  "skipped",
];

function messageJson(message: Message | undefined): JsonObject {
  return plainJson(MessageSchema, create(MessageSchema, message));
}

export function addMessageCommands(program: Command, api: FindApi): void {
  const messages = program.command("messages").description("accepted messages and their progress");

  messages
    .command("get <code>")
    .description("show a message with its live counts")
    .addOption(jsonOption())
    .action(async (code: string, options: Format) => {
      printRecord(messageJson((await (await api()).messaging.getMessage({ code })).message), options);
    });

  messages
    .command("list")
    .description("list an application's latest 100 messages")
    .requiredOption("--app <code>", "the application")
    .option("--request-id <key>", "only the message with this idempotency key")
    .addOption(jsonOption())
    .action(async ({ app, requestId, json }: Format & { app: string; requestId?: string }) => {
      const page = await (await api()).messaging.listMessages({ application: app, requestId });
      printList(page.messages.map(messageJson), COLUMNS, { json });
    });
}
