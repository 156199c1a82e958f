import { pipeline } from "node:stream/promises";
import { EVENT_FORMATS, type EventFormat, writeEvents } from "@belfry/event-files";
import { type Command, Option } from "commander";
import type { FindApi } from "../api.ts";

interface ExportOptions {
  message: string;
  format: EventFormat;
  retries?: boolean;
  followUps?: boolean;
}

export function addDeliveryCommands(program: Command, api: FindApi): void {
  program
    .command("deliveries")
    .description("what became of each delivery")
    .command("export")
    .description("print the final outcome of each delivery of a message")
    .requiredOption("--message <code>", "the message")
    .addOption(new Option("--format <format>").choices(EVENT_FORMATS).default("jsonl"))
    .option("--retries", "also print the attempts that were retried")
    .option("--follow-ups", "also print receipts, opens and what else has been heard since")
    .action(async ({ message, format, retries, followUps }: ExportOptions) => {
      const parts = (await api()).analytics.exportDeliveries({
        messageCode: message,
        includeRetries: retries,
        includeFollowUps: followUps,
      });
      await pipeline(writeEvents(parts, format), process.stdout);
    });
}
