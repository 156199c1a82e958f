import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Problem } from "./notice.tsx";

export function Loading(): ReactNode {
  return (
    <div className="loading" role="status" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

export function Empty({
  icon: Icon,
  title,
  children,
}: {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      <Icon />
      <strong>{title}</strong>
      {children && <p className="muted">{children}</p>}
    </div>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch(): unknown };
  /** Says nothing when data that is on show could not be refreshed. */
  quiet?: boolean;
  children(data: Data): ReactNode;
}

/** Shows a query's data once it has some, and its error if it has one. */
export function Loaded<Data>({
  query: { data, error, refetch },
  quiet,
  children,
}: LoadedProps<Data>): ReactNode {
  return (
    <>
      {(data === undefined || !quiet) && <Problem error={error} onRetry={() => refetch()} />}
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
