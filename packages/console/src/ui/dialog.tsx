import { type ReactNode, useId, useLayoutEffect, useRef } from "react";
import { Button } from "./buttons.tsx";
import { Form } from "./form.tsx";
import { Problem } from "./notice.tsx";

interface DialogProps {
  title: string;
  onClose(): void;
  children: ReactNode;
}

/** A modal dialog that is open while it is rendered. The browser traps the focus and gives it back. */
export function Dialog({ title, onClose, children }: DialogProps): ReactNode {
  const id = useId();
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      className="card"
      aria-labelledby={id}
      onClose={({ currentTarget }) => currentTarget.open || onClose()}
    >
      <div className="stack">
        <h2 id={id}>{title}</h2>
        {children}
      </div>
    </dialog>
  );
}

interface ActionDialogProps extends DialogProps {
  /** The label of the button that does it. */
  verb: string;
  danger?: boolean;
  disabled?: boolean;
  mutation: { isPending: boolean; error: unknown };
  onSubmit(): void;
}

/** Asks before something is done, and shows why if it could not be. */
export function ActionDialog({
  verb,
  danger,
  disabled,
  mutation,
  onSubmit,
  children,
  ...dialog
}: ActionDialogProps): ReactNode {
  return (
    <Dialog {...dialog}>
      <Form onSubmit={onSubmit}>
        {children}
        <Problem error={mutation.error} />
        <div className="row end">
          <Button onClick={dialog.onClose}>Go back</Button>
          <Button
            type="submit"
            look={danger ? "danger" : "primary"}
            busy={mutation.isPending}
            disabled={disabled}
          >
            {verb}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
