import { WindowsContentSchema } from "@belfry/contracts/wns/v1/content";
import type { JsonObject } from "@bufbuild/protobuf";
import type { ReactNode } from "react";
import { MessageFields } from "../forms/message-fields.tsx";
import { objectIn } from "../forms/values.ts";
import { WINDOWS_KINDS, type WindowsKind } from "./blocks.ts";

/** What the form of a kind shows before anything is typed. */
const STARTERS: JsonObject = {
  tile: { bindings: [{ template: "TileWide", elements: [{ text: { text: "" } }] }] },
  raw: { text: "" },
};

/** The `windows` block: the fields of one kind of notification, and then its headers. */
export function WindowsFields({
  kind,
  values,
  onChange,
}: {
  kind: WindowsKind;
  values: JsonObject;
  onChange(values: JsonObject): void;
}): ReactNode {
  const { main, more, label } = WINDOWS_KINDS[kind];
  const own = WindowsContentSchema.field[kind].message;
  const block = { schema: WindowsContentSchema, values, onChange };
  return (
    <>
      <MessageFields {...block} main={main} more={[]} />
      {own && (
        <MessageFields
          key={kind}
          schema={own}
          menuLabel={`Add to the ${label.toLowerCase()}`}
          values={objectIn(values[kind] ?? STARTERS[kind])}
          onChange={(inner) => onChange({ ...values, [kind]: inner })}
        />
      )}
      <MessageFields {...block} main={[]} more={more} menuLabel="Add a WNS option" />
    </>
  );
}
