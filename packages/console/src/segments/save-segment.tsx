import { type Segment, SegmentService } from "@belfry/contracts/segmentation/v1/segment";
import { useMutation } from "@connectrpc/connect-query";
import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useNavigate } from "react-router";
import { useMay } from "../api/access.ts";
import { useApplication, usePath } from "../shell/application.ts";
import { Button } from "../ui/buttons.tsx";
import { ActionDialog } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";
import { Notice, Problem } from "../ui/notice.tsx";
import { audienceOf } from "./audience.ts";

const { createSegment, updateSegment, deleteSegment } = SegmentService.method;

export function SaveSegment({ segment, expression }: { segment?: Segment; expression: string }): ReactNode {
  if (!useMay()(createSegment)) return null;
  return segment ? <Change segment={segment} expression={expression} /> : <Create expression={expression} />;
}

function Create({ expression }: { expression: string }): ReactNode {
  const [{ code: application }, path, navigate] = [useApplication(), usePath(), useNavigate()];
  const [name, setName] = useState("");
  const create = useMutation(createSegment, {
    onSuccess: ({ segment }) => navigate(path("segments", segment?.code ?? ""), { replace: true }),
  });
  return (
    <>
      <Form
        className="row bottom"
        onSubmit={() => create.mutate({ name, audience: audienceOf(application, expression) })}
      >
        <div className="grow">
          <TextField label="Name" required value={name} onChange={setName} />
        </div>
        <Button type="submit" look="primary" busy={create.isPending}>
          Save segment
        </Button>
      </Form>
      <Problem error={create.error} />
    </>
  );
}

function Change({
  segment: { code: reference, application, name },
  expression,
}: {
  segment: Segment;
  expression: string;
}): ReactNode {
  const [path, navigate] = [usePath(), useNavigate()];
  const [isAsking, setAsking] = useState(false);
  const update = useMutation(updateSegment);
  const remove = useMutation(deleteSegment, { onSuccess: () => navigate(path("segments")) });
  const isSaved = update.isSuccess && update.variables.audience?.notation?.value === expression;
  return (
    <>
      <div className="row spread">
        <Button icon={Trash2} onClick={() => setAsking(true)}>
          Delete
        </Button>
        <Button
          look="primary"
          busy={update.isPending}
          onClick={() => update.mutate({ reference, audience: audienceOf(application, expression) })}
        >
          Save changes
        </Button>
      </div>
      {isSaved && <Notice tone="good">Saved. Messages that were accepted keep the old audience.</Notice>}
      <Problem error={update.error} />
      {isAsking && (
        <ActionDialog
          title={`Delete “${name}”?`}
          verb="Delete the segment"
          danger
          mutation={remove}
          onSubmit={() => remove.mutate({ reference })}
          onClose={() => setAsking(false)}
        >
          <p>Its devices stay, and so do the messages that were sent to it.</p>
        </ActionDialog>
      )}
    </>
  );
}
