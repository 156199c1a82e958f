import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { at, messageOf, parseJson } from "@belfry/contracts";
import type { JsonValue } from "@bufbuild/protobuf";

/** Reads a file, or standard input for `-`. It is UTF-8, or UTF-16 as PowerShell and Notepad may save it. */
export async function readTextFile(path: string): Promise<string> {
  const bytes = await (path === "-" ? buffer(process.stdin) : readFile(path)).catch((error) => {
    throw new Error(`cannot read ${path}: ${messageOf(error)}`);
  });
  const [first, second] = bytes;
  const encoding =
    first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`${path} is neither UTF-8 nor UTF-16; save it as UTF-8`);
  }
}

export function parseJsonFile(path: string, text: string): JsonValue {
  return at(path, () => parseJson(Buffer.from(text)));
}

export async function readJsonFile(path: string): Promise<JsonValue> {
  return parseJsonFile(path, await readTextFile(path));
}
