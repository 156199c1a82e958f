import type { CSSProperties, ReactNode } from "react";
import { useApplication } from "../shell/application.ts";
import { Adaptive, childrenOf, drawEach } from "./adaptive.tsx";

/** By what a template's name holds, adaptive or legacy. Any other is medium. */
const SIZES: [RegExp, CSSProperties][] = [
  [/Small$|71x71/, { width: 71, height: 71 }],
  [/Large$|310x310/, { width: 310, height: 310 }],
  [/^TileWide/, { width: 310, height: 150 }],
];
const MEDIUM = { width: 150, height: 150 };

/** A tile at each of its sizes. */
export function Tiles({ tile }: { tile: Element }): ReactNode {
  const { name } = useApplication();
  return drawEach([...tile.querySelectorAll("binding")], (binding) => {
    const template = binding.getAttribute("template") ?? "";
    const inherited = (attribute: string): string | null | undefined =>
      binding.closest(`[${attribute}]`)?.getAttribute(attribute);
    const isNamed = !/^(none|logo)$/.test(inherited("branding") ?? "") && template !== "TileSmall";
    const isPictured = childrenOf(binding, "image[placement=background]").length > 0;
    return (
      <div
        className={isPictured ? "tile pictured" : "tile"}
        title={template}
        style={SIZES.find(([pattern]) => pattern.test(template))?.[1] ?? MEDIUM}
      >
        <Adaptive
          parent={binding}
          elements={childrenOf(binding, ":not([placement=background], [placement=peek])")}
        />
        {isNamed && <p>{inherited("displayName") ?? name}</p>}
      </div>
    );
  });
}
