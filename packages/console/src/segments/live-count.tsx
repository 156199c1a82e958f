import type { ReactNode } from "react";
import { formatCount } from "../lib/format.ts";
import type { CheckedExpression } from "./checked-expression.ts";

export function LiveCount({ checked: { counted, isCounting } }: { checked: CheckedExpression }): ReactNode {
  return (
    <p role="status" className="live-count">
      {counted && (
        <>
          <span className="figure">{formatCount(counted.count)}</span>{" "}
        </>
      )}
      <span className="muted">
        {counted ? (counted.count === 1 ? "device" : "devices") : isCounting ? "Counting…" : "No count yet"}
      </span>
    </p>
  );
}
