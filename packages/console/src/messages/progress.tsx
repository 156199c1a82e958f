import { type Message, MessageState } from "@belfry/contracts/messaging/v1/messaging";
import type { ReactNode } from "react";
import { formatCount, formatShare, formatTime } from "../lib/format.ts";
import { labelOf } from "../lib/labels.ts";
import { FINAL_OUTCOMES, OutcomeBar } from "../reports/outcomes.tsx";
import { Card } from "../ui/page.tsx";

export function Progress({ message }: { message: Message }): ReactNode {
  return (
    <Card title="Progress" note={summaryOf(message)}>
      <OutcomeBar totals={message} />
      <dl className="stats">
        {FINAL_OUTCOMES.map((name) => (
          <div key={name}>
            <dt>
              <i className="dot" style={{ background: `var(--${name})` }} /> {labelOf(name)}
            </dt>
            <dd>
              <span className="figure">{formatCount(message[name])}</span>{" "}
              <span className="muted">{formatShare(message[name], message.targeted)}</span>
            </dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}

function summaryOf(message: Message): string {
  if (message.state === MessageState.SCHEDULED) return `Starts ${formatTime(message.startTime)}.`;
  const finished = FINAL_OUTCOMES.reduce((sum, name) => sum + message[name], 0);
  const found = message.state === MessageState.DONE ? "" : " found so far";
  return `${formatCount(finished)} of ${formatCount(message.targeted)} deliveries${found} have an outcome.`;
}
