import { OptOut } from "@belfry/contracts/registry/v1/address";
import type { Callback } from "@belfry/dispatch";
import { timestampFromMs } from "@bufbuild/protobuf/wkt";

/** What the owner of an address has said, and when in Unix milliseconds if the provider tells. */
type Change = (address: string, time?: number) => NonNullable<Callback["optOuts"]>[number];

function change(optOut: OptOut, takesBack?: OptOut): Change {
  return (value, time = 0) => ({
    subject: { case: "address", value },
    optOut,
    takesBack,
    eventTime: time > 0 && Number.isSafeInteger(time) ? timestampFromMs(time) : undefined,
  });
}

export const optOutOf = (kind: OptOut): Change => change(kind);

/** It ends only the opt-out that is its opposite: one who texts START has not asked for marketing again. */
export const optInTo = (kind: OptOut): Change => change(OptOut.NONE, kind);
