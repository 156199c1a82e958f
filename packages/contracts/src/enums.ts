import type { DescEnum } from "@bufbuild/protobuf";
import { invalid, quote } from "./errors.ts";

/** The short, lower-case name of an enum value: `windows` for `PLATFORM_WINDOWS`. */
export function enumName(schema: DescEnum, value: number): string {
  return schema.value[value]?.localName.toLowerCase() ?? String(value);
}

/** The short names of all values but the unspecified one. */
export function enumNames(schema: DescEnum): string[] {
  return schema.values.filter(({ number }) => number !== 0).map(({ number }) => enumName(schema, number));
}

/** Finds an enum value by its number, or its full or short name in any letter case. */
export function findEnum(schema: DescEnum, text: string): number | undefined {
  const plain = (name: string): string => name.replace(/[_-]/g, "").toLowerCase();
  const wanted = plain(text.trim());
  return schema.values.find(
    ({ name, localName, number }) =>
      plain(localName) === wanted || plain(name) === wanted || String(number) === wanted,
  )?.number;
}

/** As `findEnum`, but refuses an unknown name and lists the known ones. */
export function parseEnum(schema: DescEnum, text: string): number {
  const value = findEnum(schema, text);
  if (value === undefined) throw invalid(`${quote(text)} is not one of ${enumNames(schema).join(", ")}`);
  return value;
}

/** Protobuf lets any number through an enum field; this refuses the unknown ones and the unspecified one. */
export function checkEnum<T extends number>(field: string, schema: DescEnum, value: T): T {
  if (value === 0 || schema.value[value] === undefined) {
    throw invalid(`${field} must be one of ${enumNames(schema).join(", ")}`);
  }
  return value;
}
