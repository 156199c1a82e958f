import { type ReactNode, useState } from "react";
import { signIn } from "../api/key.ts";
import { Button } from "../ui/buttons.tsx";
import { TextField } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";
import { Problem } from "../ui/notice.tsx";
import { Doorway } from "./doorway.tsx";

export function SignIn({ refusal, onRetry }: { refusal?: string; onRetry?(): void }): ReactNode {
  const [key, setKey] = useState("");
  function submit(): void {
    signIn(key.trim());
    onRetry?.();
  }
  return (
    <Doorway title="Sign in to Belfry">
      <Form onSubmit={submit}>
        <TextField
          label="API key"
          hint="An admin, sender or analyst key. It is kept in this tab only. `belfry up` prints a link that signs in."
          type="password"
          autoComplete="off"
          autoFocus
          required
          value={key}
          onChange={setKey}
        />
        <Problem error={refusal} />
        <Button type="submit" look="primary">
          Sign in
        </Button>
      </Form>
    </Doorway>
  );
}
