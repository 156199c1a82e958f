import { pipeline } from "node:stream/promises";
import { plainJson } from "@belfry/contracts";
import { DeliveryEventSchema } from "@belfry/contracts/delivery/v1/delivery";
import type { DescMessage } from "@bufbuild/protobuf";
import { type Command, Option } from "commander";
import { stringify } from "csv-stringify/sync";
import type { FindApi } from "../api.ts";

interface ExportOptions {
  message: string;
  format: "jsonl" | "csv";
  retries?: boolean;
  followUps?: boolean;
}

/** Every field, with a provider's reply spread out as `wns.status` and so on. */
function columnsOf(schema: DescMessage): string[] {
  return schema.fields.flatMap(({ jsonName, message }) =>
    message?.typeName.startsWith("belfry.")
      ? columnsOf(message).map((inner) => `${jsonName}.${inner}`)
      : jsonName,
  );
}

export function addDeliveryCommands(program: Command, api: FindApi): void {
  program
    .command("deliveries")
    .description("what became of each delivery")
    .command("export")
    .description("print the final outcome of each delivery of a message")
    .requiredOption("--message <code>", "the message")
    .addOption(new Option("--format <format>").choices(["jsonl", "csv"]).default("jsonl"))
    .option("--retries", "also print the attempts that were retried")
    .option("--follow-ups", "also print receipts, opens and what else has been heard since")
    .action(async ({ message, format, retries, followUps }: ExportOptions) => {
      const parts = (await api()).analytics.exportDeliveries({
        messageCode: message,
        includeRetries: retries,
        includeFollowUps: followUps,
      });
      const columns = columnsOf(DeliveryEventSchema);
      await pipeline(async function* (): AsyncIterable<string> {
        // The heading waits for the first part, so that a refused export prints nothing.
        let heading = format === "csv" ? stringify([columns]) : "";
        for await (const { events } of parts) {
          const records = events.map((event) => plainJson(DeliveryEventSchema, event));
          yield format === "csv"
            ? heading + stringify(records, { columns, escape_formulas: true })
            : records.map((record) => `${JSON.stringify(record)}\n`).join("");
          heading = "";
        }
        yield heading;
      }, process.stdout);
    });
}
