import { Bell } from "lucide-react";
import type { ReactNode } from "react";
import { useApplication } from "../shell/application.ts";
import { Bar } from "../ui/figures.tsx";
import { Adaptive, childrenOf, drawEach, Placeholder } from "./adaptive.tsx";

const BUTTON_TONES: Record<string, string> = { Success: "good", Critical: "bad" };

export function Toast({ toast }: { toast: Element }): ReactNode {
  const binding = toast.querySelector("binding");
  const isLegacy = binding?.getAttribute("template") !== "ToastGeneric";
  const [hero] = childrenOf(binding, "image[placement=hero]");
  const [logo] = childrenOf(binding, isLegacy ? "image" : "image[placement=appLogoOverride]");
  const [attribution] = childrenOf(binding, "text[placement=attribution]");
  const actions = toast.querySelector("actions");
  const buttons = childrenOf(actions, "action:not([placement=contextMenu])");
  const hasSystemButtons = actions?.hasAttribute("hint-systemCommands");
  return (
    <div className="toast">
      {hero && <Placeholder image={hero} className="hero" />}
      <p className="toast-source">
        <Bell /> {useApplication().name}
      </p>
      <div className="toast-main">
        {logo && <Placeholder image={logo} />}
        <div>
          {drawEach(childrenOf(binding, "text:not([placement])"), (text, place) => (
            <p className={place === 0 ? "heading" : undefined}>{text.textContent}</p>
          ))}
          {attribution && <p className="hint">{attribution.textContent}</p>}
        </div>
      </div>
      {!isLegacy && (
        <Adaptive elements={childrenOf(binding, "group, image:not([placement]), image[placement=inline]")} />
      )}
      {drawEach(childrenOf(binding, "progress"), drawProgress)}
      {drawEach(childrenOf(actions, "input"), drawInput)}
      {(buttons.length > 0 || hasSystemButtons) && (
        <div className="toast-buttons">
          {drawEach(buttons, (button) => (
            <span data-tone={BUTTON_TONES[button.getAttribute("hint-buttonStyle") ?? ""]}>
              {button.getAttribute("content") || button.getAttribute("arguments")}
            </span>
          ))}
          {hasSystemButtons && (
            <>
              <span>Snooze</span>
              <span>Dismiss</span>
            </>
          )}
        </div>
      )}
    </div>
  );
}

function drawProgress(progress: Element): ReactNode {
  const value = Number(progress.getAttribute("value"));
  return (
    <div className="field small">
      {progress.getAttribute("title")}
      <Bar whole={1} parts={[["series", value]]} />
      <p className="row spread muted">
        <span>{progress.getAttribute("status")}</span>
        {progress.getAttribute("valueStringOverride") ?? (value >= 0 && `${Math.round(value * 100)}%`)}
      </p>
    </div>
  );
}

function drawInput(input: Element): ReactNode {
  const text =
    input.querySelector("selection")?.getAttribute("content") ??
    input.getAttribute("defaultInput") ??
    input.getAttribute("placeHolderContent");
  return (
    <div className="field small">
      {input.getAttribute("title")}
      <p className="input muted">{text}</p>
    </div>
  );
}
