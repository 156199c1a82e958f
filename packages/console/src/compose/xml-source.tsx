import type { ReactNode } from "react";

/** XML with a line for each element, where the request has none. */
export function XmlSource({ xml }: { xml: string }): ReactNode {
  let depth = 0;
  const lines = xml.split(/(?<=>)(?=<)/).map((part, place) => {
    if (part.startsWith("</")) depth = Math.max(depth - 1, 0);
    const line = (
      // biome-ignore lint/suspicious/noArrayIndexKey: lines have only their places
      <span key={place} style={{ paddingLeft: `${2 * depth + 4}ch` }}>
        {part}
      </span>
    );
    if (/^<\w[^<]*(?<!\/)>$/.test(part)) depth++;
    return line;
  });
  return <pre className="xml">{lines}</pre>;
}
