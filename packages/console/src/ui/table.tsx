import type { ReactNode } from "react";

export interface Column<Row> {
  title: string;
  cell(row: Row): ReactNode;
  /** Text wraps anywhere, a fixed cell nowhere, and a number stands on the right. */
  kind?: "text" | "fixed" | "number";
  /** Left out in a narrow window. */
  extra?: boolean;
  /** The title is for screen readers only. */
  untitled?: boolean;
  width?: string;
}

interface TableProps<Row> {
  label: string;
  rows: readonly Row[];
  /** A column that is `false` is left out. */
  columns: (Column<NoInfer<Row>> | false)[];
  /** The row's place, unless given. */
  keyOf?(row: Row): string;
  empty?: ReactNode;
}

export function Table<Row>({ label, rows, columns, keyOf, empty }: TableProps<Row>): ReactNode {
  if (rows.length === 0) return empty;
  const shown = columns.filter((column) => column !== false);
  const classOf = ({ kind = "text", extra }: Column<Row>): string => (extra ? `${kind} extra` : kind);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that is too wide must scroll by keyboard
    <div className="table" tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map((column) => (
              <th key={column.title} className={classOf(column)} style={{ width: column.width }}>
                {column.untitled ? <span className="visually-hidden">{column.title}</span> : column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, place) => (
            <tr key={keyOf?.(row) ?? place}>
              {shown.map((column) => (
                <td key={column.title} className={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
