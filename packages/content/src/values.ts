import { nameKey } from "@belfry/contracts";
import type { MessageContent } from "@belfry/contracts/dispatch/v1/dispatch";
import type { Recipient } from "@belfry/contracts/segmentation/v1/segmentation";
import { toJson } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import { tooLarge, type Values } from "./placeholders.ts";

/** Values by name, in any letter case. */
export function givenValues(given: Record<string, string>): Values {
  const byKey = new Map(Object.entries(given).map(([name, value]) => [nameKey(name), value]));
  return (name) => byKey.get(nameKey(name));
}

/** Makes the function that gives a recipient's values: the message's own, and else the device's tags. */
export function recipientValues({
  valueNames,
  placeholders,
}: MessageContent): (recipient: Recipient) => Values {
  const given = givenValues(placeholders);
  const places = new Map(valueNames.map((name, index) => [nameKey(name), index]));
  return ({ values, valuesTooLarge }) =>
    (name) => {
      if (valuesTooLarge) throw tooLarge();
      const value = values[places.get(nameKey(name)) ?? -1];
      return value ? toJson(ValueSchema, value) : given(name);
    };
}
