import "./segments.css";
import type { Step } from "@belfry/contracts/segmentation/v1/segmentation";
import { Check, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../ui/buttons.tsx";
import { TextField } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";

/** Asks for a hwid, and then shows an answer about it. */
export function AskAboutDevice({ children }: { children(hwid: string): ReactNode }): ReactNode {
  const [typed, setTyped] = useState("");
  const [asked, setAsked] = useState("");
  return (
    <>
      <Form className="row bottom" onSubmit={() => setAsked(typed.trim())}>
        <TextField label="Hwid" required value={typed} onChange={setTyped} />
        <Button type="submit">Explain</Button>
      </Form>
      {asked && children(asked)}
    </>
  );
}

/** An expression, tried on a device condition by condition. */
export function Steps({ steps }: { steps: Step[] }): ReactNode {
  if (steps.length === 0) return null;
  return (
    <ol className="steps">
      {steps.map(({ depth, text, holds, found }, place) => (
        <li
          // biome-ignore lint/suspicious/noArrayIndexKey: steps have only their places
          key={place}
          data-tone={holds ? "good" : "bad"}
          style={{ marginLeft: `${Math.min(depth, 8) * 1.25}rem` }}
        >
          {holds ? <Check role="img" aria-label="Holds" /> : <X role="img" aria-label="Does not hold" />}
          <span>
            <code>{text}</code> {found && <span className="muted small">· found: {found}</span>}
          </span>
        </li>
      ))}
    </ol>
  );
}
