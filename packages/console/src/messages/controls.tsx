import { type Message, MessageState, MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import { useMutation } from "@connectrpc/connect-query";
import { Ban, Pause, Play } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useMay } from "../api/access.ts";
import { Button } from "../ui/buttons.tsx";
import { ActionDialog } from "../ui/dialog.tsx";
import { Problem } from "../ui/notice.tsx";

const { pauseMessage, resumeMessage, cancelMessage } = MessagingService.method;

/** Pauses, resumes and cancels a message that is unfinished. */
export function Controls({ message: { code: messageCode, state } }: { message: Message }): ReactNode {
  const may = useMay();
  const [isAsking, setAsking] = useState(false);
  const [pause, resume, cancel] = [
    useMutation(pauseMessage),
    useMutation(resumeMessage),
    useMutation(cancelMessage),
  ];
  if (!may(cancelMessage) || state === MessageState.DONE || state === MessageState.CANCELLING) return null;
  const isPaused = state === MessageState.PAUSED;
  const toggle = isPaused ? resume : pause;
  return (
    <>
      <Problem error={toggle.error} />
      <Button
        icon={isPaused ? Play : Pause}
        busy={toggle.isPending}
        onClick={() => toggle.mutate({ messageCode })}
      >
        {isPaused ? "Resume" : "Pause"}
      </Button>
      <Button icon={Ban} onClick={() => setAsking(true)}>
        Cancel
      </Button>
      {isAsking && (
        <ActionDialog
          title="Cancel this message?"
          verb="Cancel the message"
          danger
          mutation={cancel}
          onSubmit={() => cancel.mutate({ messageCode })}
          onClose={() => setAsking(false)}
        >
          <p>What has not been sent is skipped. This cannot be undone.</p>
        </ActionDialog>
      )}
    </>
  );
}
