import type { ReactNode } from "react";
import { formatCount } from "../lib/format.ts";
import type { CheckedExpression } from "./checked-expression.ts";

export function LiveCount({ checked: { counted, isCounting } }: { checked: CheckedExpression }): ReactNode {
  return (
    <p role="status">
      <span className="figure">{counted ? formatCount(counted.count) : isCounting ? "…" : "?"}</span>{" "}
      <span className="muted">{counted?.count === 1 ? "device" : "devices"}</span>
    </p>
  );
}
