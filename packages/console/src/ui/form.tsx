import type { ReactNode, SyntheticEvent } from "react";

export function Form({
  onSubmit,
  className = "stack",
  children,
}: {
  onSubmit(): void;
  className?: string;
  children: ReactNode;
}): ReactNode {
  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    event.stopPropagation();
    onSubmit();
  }
  return (
    <form className={className} onSubmit={submit}>
      {children}
    </form>
  );
}
