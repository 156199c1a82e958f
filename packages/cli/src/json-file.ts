import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { at, messageOf, parseJson } from "@belfry/contracts";
import type { JsonValue } from "@bufbuild/protobuf";

/** Reads JSON from a file, or from standard input for `-`. PowerShell and Notepad may have saved it as UTF-16. */
export async function readJsonFile(path: string): Promise<JsonValue> {
  const bytes = await (path === "-" ? buffer(process.stdin) : readFile(path)).catch((error) => {
    throw new Error(`cannot read ${path}: ${messageOf(error)}`);
  });
  const utf16 =
    bytes[0] === 0xff || bytes[1] === 0
      ? "utf-16le"
      : bytes[0] === 0xfe || bytes[0] === 0
        ? "utf-16be"
        : undefined;
  return at(path, () => parseJson(utf16 ? Buffer.from(new TextDecoder(utf16).decode(bytes)) : bytes));
}
