import { MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import { MessageTypeSchema, type NotifySegment } from "@belfry/contracts/messaging/v1/request";
import { Environment, EnvironmentSchema } from "@belfry/contracts/registry/v1/application";
import { useMutation } from "@connectrpc/connect-query";
import { type ReactNode, useState } from "react";
import { useNavigate } from "react-router";
import { useSegments } from "../api/lists.ts";
import { countOf, formatCount, formatTime } from "../lib/format.ts";
import { enumLabel } from "../lib/labels.ts";
import { audienceOf, useCount } from "../segments/audience.ts";
import { useApplication, usePath } from "../shell/application.ts";
import { ActionDialog } from "../ui/dialog.tsx";
import { CheckField } from "../ui/fields.tsx";
import { Facts } from "../ui/figures.tsx";
import { Notice, Problem } from "../ui/notice.tsx";
import { BLOCKS } from "./blocks.ts";
import { type Draft, forgetDraft } from "./draft.ts";
import { expressionOf, OWN_ZONE } from "./request.ts";

/** The last look before a message goes: how many get it, counted afresh, and whether they are real people. */
export function Confirmation({
  draft,
  message,
  onClose,
}: {
  draft: Draft;
  message: NotifySegment;
  onClose(): void;
}): ReactNode {
  const { code, name, environment, channels } = useApplication();
  const [path, navigate] = [usePath(), useNavigate()];
  const counting = useCount(audienceOf(code, expressionOf(draft, code), message.platforms));
  const segment = useSegments(code).data?.find((each) => each.code === draft.segment);
  // Trying again after a lost answer must not send twice.
  const [requestId] = useState(() => `console-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`);
  const [isSure, setSure] = useState(false);
  const send = useMutation(MessagingService.method.notify, {
    onSuccess({ result }) {
      forgetDraft(code);
      navigate(path("messages", result?.messageCode ?? ""));
    },
  });

  const isProduction = environment === Environment.PRODUCTION;
  const devices =
    counting.isFetchedAfterMount && counting.isSuccess ? countOf(counting.data.count, "device") : undefined;
  const verb = draft.when === "now" ? "Send to" : "Schedule for";
  const blocks = draft.blocks.map((block) => BLOCKS[block]);
  const unready = blocks.filter(
    ({ channel }) =>
      !channels.some((each) => each.channel === channel && each.credentialsUpdateTime && !each.pause),
  );
  const { sendRate, frequencyCapping: cap } = message;
  return (
    <ActionDialog
      title={devices ? `${verb} ${devices}?` : "Counting the audience…"}
      verb={devices ? `${verb} ${devices}` : "Send"}
      danger={isProduction}
      disabled={devices === undefined || (isProduction && !isSure)}
      mutation={send}
      onSubmit={() => send.mutate({ requestId, target: { case: "segment", value: message } })}
      onClose={onClose}
    >
      {isProduction && (
        <Notice tone="bad">
          <strong>This is production.</strong> Real people get this message, and it cannot be taken back.
        </Notice>
      )}
      <Facts
        items={[
          ["Application", `${name} (${enumLabel(EnvironmentSchema, environment).toLowerCase()})`],
          [
            "Audience",
            { everyone: "Everyone", segment: segment?.name, expression: draft.expression }[draft.audience],
          ],
          ["Platforms", blocks.map(({ label }) => label).join(", ")],
          ["Languages", Object.keys(message.payload?.content?.localizedContent ?? {}).join(", ")],
          ["When", timeOf(draft)],
          ["Type", enumLabel(MessageTypeSchema, message.messageType)],
          ["Campaign", message.campaign],
          ["Rate", sendRate && `${formatCount(sendRate.value)} a second`],
          ["Cap", cap && `${formatCount(cap.count)} in ${countOf(cap.days, "day")}`],
        ]}
      />
      {draft.when !== "now" && (
        <p className="hint">The count is today's. The audience is read again when the time comes.</p>
      )}
      {unready.length > 0 && (
        <Notice tone="warn">
          Deliveries to {unready.map(({ label }) => label).join(", ")} will wait: the channel is paused or has
          no credentials.
        </Notice>
      )}
      <Problem error={counting.error} />
      {isProduction && (
        <CheckField label="I mean to send this in production" value={isSure} onChange={setSure} />
      )}
    </ActionDialog>
  );
}

function timeOf({ when, time, cron, byDeviceClock }: Draft): string {
  if (when === "now") return "Now";
  return `${when === "later" ? formatTime(new Date(time)) : cron}, ${byDeviceClock ? "on each device's clock" : OWN_ZONE}`;
}
