import { listAll, plainJson } from "@belfry/contracts";
import { DeadLetterSchema, type Message, MessageSchema } from "@belfry/contracts/messaging/v1/messaging";
import { create, type JsonObject } from "@bufbuild/protobuf";
import type { Command } from "commander";
import type { Api, FindApi } from "../api.ts";
import { type Format, jsonOption, print, printList, printRecord, tell } from "../output.ts";
import { progressText, watch } from "../progress.ts";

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

const CHANGES = [
  ["pause", "stop sending until it is resumed"],
  ["resume", "let a paused message go on"],
  ["cancel", "stop sending for good; what is left is skipped"],
] as const;

interface ListOptions extends Format {
  app: string;
  requestId?: string;
  campaign?: string;
  series?: string;
}

function messageJson(message: Message | undefined): JsonObject {
  return plainJson(MessageSchema, create(MessageSchema, message));
}

/** Watches a message to its end. */
export async function printOutcome(api: Api, code: string, { json }: Format): Promise<void> {
  const message = await watch(api, code);
  print(json ? JSON.stringify(messageJson(message)) : `${message.code} ${progressText(message)}`);
  if (message.accepted > 0) return;
  if (message.targeted === 0) tell("Nobody was targeted.");
  else tell(`No delivery was accepted. \`belfry report --message ${message.code}\` gives the reasons.`);
  process.exitCode = 1;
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
    .command("watch <code>")
    .description("show a message's progress until it is done; exits with 1 if no delivery is accepted")
    .addOption(jsonOption())
    .action(async (code: string, options: Format) => printOutcome(await api(), code, options));

  messages
    .command("list")
    .description("list an application's latest 100 messages")
    .requiredOption("--app <code>", "the application")
    .option("--request-id <key>", "only the message with this idempotency key")
    .option("--campaign <name>", "only the messages of this campaign")
    .option("--series <code>", "only the occurrences of this recurring message")
    .addOption(jsonOption())
    .action(async ({ app, json, ...filter }: ListOptions) => {
      const page = await (await api()).messaging.listMessages({ application: app, ...filter });
      printList(page.messages.map(messageJson), COLUMNS, { json });
    });

  for (const [change, description] of CHANGES) {
    messages
      .command(`${change} <code>`)
      .description(description)
      .addOption(jsonOption())
      .action(async (messageCode: string, options: Format) => {
        const { message } = await (await api()).messaging[`${change}Message`]({ messageCode });
        printRecord(messageJson(message), options);
      });
  }

  messages
    .command("delete <code>")
    .description("cancel a message, take it out of inboxes, and hide it")
    .action(async (messageCode: string) => {
      await (await api()).messaging.deleteMessage({ messageCode });
    });

  program
    .command("dead-letters")
    .description("notify events that were refused")
    .command("list")
    .description("list them with their reasons, oldest first")
    .option("--app <code>", "only this application's")
    .addOption(jsonOption())
    .action(async ({ app, json }: Format & { app?: string }) => {
      const { messaging } = await api();
      const letters = await listAll(
        (page) => messaging.listDeadLetters({ ...page, application: app }),
        (page) => page.deadLetters,
      );
      const records = letters.map((letter) => plainJson(DeadLetterSchema, letter));
      printList(records, ["sequence", "refuseTime", "application", "requestId", "reason"], { json });
    });
}
