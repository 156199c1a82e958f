import { Fragment, type ReactNode } from "react";

/** A row of large figures. */
export function Stats({ items }: { items: [name: string, value: string, note: string][] }): ReactNode {
  return (
    <dl className="stats">
      {items.map(([name, value, note]) => (
        <div key={name} className="card">
          <dt>{name}</dt>
          <dd className="figure">{value}</dd>
          <dd className="muted small">{note}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Names with their values. One without a value is left out. */
export function Facts({ items }: { items: [name: string, value: ReactNode][] }): ReactNode {
  return (
    <dl className="facts">
      {items
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

/** Parts of a whole, each in the colour of a token. It repeats numbers that stand beside it. */
export function Bar({
  whole,
  parts,
  tall,
}: {
  tall?: boolean;
  whole: number;
  parts: [colour: string, count: number][];
}): ReactNode {
  return (
    <div className={tall ? "bar tall" : "bar"} aria-hidden>
      {parts
        .filter(([, count]) => count > 0)
        .map(([colour, count]) => (
          <span key={colour} style={{ width: `${(100 * count) / whole}%`, background: `var(--${colour})` }} />
        ))}
    </div>
  );
}
