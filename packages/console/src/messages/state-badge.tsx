import { type Message, MessageState, MessageStateSchema } from "@belfry/contracts/messaging/v1/messaging";
import type { ReactNode } from "react";
import { enumLabel } from "../lib/labels.ts";
import { Badge, type Tone } from "../ui/notice.tsx";

const TONES: Partial<Record<MessageState, Tone>> = {
  [MessageState.SENDING]: "accent",
  [MessageState.DONE]: "good",
  [MessageState.PAUSED]: "warn",
  [MessageState.CANCELLING]: "warn",
};

export function StateBadge({ message: { state, cancelTime, holdReason } }: { message: Message }): ReactNode {
  if (state === MessageState.DONE && cancelTime) return <Badge>Cancelled</Badge>;
  if (state === MessageState.SENDING && holdReason) return <Badge tone="warn">Held</Badge>;
  return <Badge tone={TONES[state]}>{enumLabel(MessageStateSchema, state)}</Badge>;
}
