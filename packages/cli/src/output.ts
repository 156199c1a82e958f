import { pipeline } from "node:stream/promises";
import { isJsonObject, plainJson } from "@belfry/contracts";
import {
  create,
  type DescMessage,
  type JsonObject,
  type JsonValue,
  type MessageShape,
} from "@bufbuild/protobuf";
import { Option } from "commander";

export interface Format {
  json?: boolean;
}

export function jsonOption(): Option {
  return new Option("--json", "print JSON, for scripts");
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Standard output stays open, since other programs may share it. */
export function printAll(pieces: AsyncIterable<string>): Promise<void> {
  return pipeline(pieces, process.stdout, { end: false });
}

/** Progress and advice, kept apart from results. */
export function tell(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** One thing: a line of JSON, or its fields under each other. */
export function printRecord(record: JsonObject, { json }: Format): void {
  if (json) print(JSON.stringify(record));
  else print(table(flatten(record, "").filter(([, value]) => value !== "")));
}

/** Many things: a JSON array, or a table of some of their fields. */
export function printList(records: JsonObject[], columns: string[], { json }: Format): void {
  const headings = columns.map((column) => column.replace(/[A-Z]/g, " $&").toUpperCase());
  if (json) print(JSON.stringify(records));
  else print(table([headings, ...records.map((record) => columns.map((column) => cell(record[column])))]));
}

export function printResource<Desc extends DescMessage>(
  schema: Desc,
  resource: MessageShape<Desc> | undefined,
  format: Format,
): void {
  printRecord(plainJson(schema, resource ?? create(schema)), format);
}

export function printResources<Desc extends DescMessage>(
  schema: Desc,
  resources: MessageShape<Desc>[],
  columns: string[],
  format: Format,
): void {
  const records = resources.map((resource) => plainJson(schema, resource));
  printList(records, columns, format);
}

/** Aligns columns, and makes every cell `plain`. */
export function table(cells: string[][]): string {
  const rows = cells.map((row) => row.map(plain));
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  const lineOf = (row: string[]): string =>
    row.map((text, column) => text.padEnd(widths[column] ?? 0)).join("  ");
  return rows.map((row) => lineOf(row).trimEnd()).join("\n");
}

function flatten(value: JsonValue, path: string): string[][] {
  const nested = isJsonObject(value) || (Array.isArray(value) && value.some(isJsonObject));
  if (!nested) return [[path, cell(value)]];
  return Object.entries(value).flatMap(([key, item]) => flatten(item, path ? `${path}.${key}` : key));
}

function cell(value: JsonValue | undefined): string {
  if (Array.isArray(value)) return value.map(cell).join(", ");
  return isJsonObject(value) ? JSON.stringify(value) : String(value ?? "");
}

/** Text from devices must not be able to drive the terminal. */
export function plain(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
