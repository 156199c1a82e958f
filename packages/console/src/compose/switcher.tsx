import { Plus, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { AddMenu } from "../ui/add-menu.tsx";
import { IconButton } from "../ui/buttons.tsx";
import { Choice } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";
import { BLOCK_NAMES, BLOCKS, type BlockName, WINDOWS_KINDS, type WindowsKind } from "./blocks.ts";
import type { DraftProps } from "./draft.ts";

/** The part of the content that is being written. */
export interface Open {
  locale: string;
  block: BlockName;
}

export interface OpenProps {
  open: Open;
  onOpen(open: Open): void;
}

const KINDS = Object.entries(WINDOWS_KINDS).map(([kind, { label }]) => [kind as WindowsKind, label] as const);

/** Chooses, adds and removes platforms and languages. */
export function Switcher(props: DraftProps & OpenProps): ReactNode {
  const { draft, change, open } = props;
  return (
    <div className="switcher">
      <span className="label">Platform</span>
      <Platforms {...props} />
      <span className="label">Language</span>
      <Languages {...props} />
      {open.block === "windows" && (
        <>
          <span className="label">Kind</span>
          <Choice
            label="Kind"
            options={KINDS}
            value={draft.windowsKind}
            onChange={(windowsKind) => change({ windowsKind })}
          />
        </>
      )}
    </div>
  );
}

function Platforms({ draft: { blocks }, change, open, onOpen }: DraftProps & OpenProps): ReactNode {
  const optionsOf = (names: BlockName[]): [BlockName, string][] =>
    names.map((name) => [name, BLOCKS[name].label]);
  function setBlocks(next: BlockName[]): void {
    change({ blocks: next });
    onOpen({ ...open, block: next.at(-1) ?? open.block });
  }
  return (
    <div className="row">
      <Choice
        label="Platform"
        options={optionsOf(blocks)}
        value={open.block}
        onChange={(block) => onOpen({ ...open, block })}
      />
      <AddMenu
        label="Add a platform"
        options={optionsOf(BLOCK_NAMES.filter((name) => !blocks.includes(name)))}
        onPick={(name) => setBlocks([...blocks, name])}
      />
      {blocks.length > 1 && (
        <IconButton
          icon={X}
          label={`Remove ${BLOCKS[open.block].label}`}
          onClick={() => setBlocks(blocks.filter((name) => name !== open.block))}
        />
      )}
    </div>
  );
}

function Languages({ draft: { content }, change, open, onOpen }: DraftProps & OpenProps): ReactNode {
  const [typed, setTyped] = useState("");
  function add(): void {
    const known = Object.keys(content).find((locale) => locale.toLowerCase() === typed.toLowerCase());
    // A translation starts as a copy, so that it keeps the buttons and pictures.
    if (known === undefined) change({ content: { ...content, [typed]: content.default ?? {} } });
    onOpen({ ...open, locale: known ?? typed });
    setTyped("");
  }
  function remove(): void {
    const { [open.locale]: _, ...rest } = content;
    change({ content: rest });
    onOpen({ ...open, locale: "default" });
  }
  return (
    <Form className="row" onSubmit={add}>
      <Choice
        label="Language"
        options={Object.keys(content).map((locale) => [locale, locale === "default" ? "Default" : locale])}
        value={open.locale}
        onChange={(locale) => onOpen({ ...open, locale })}
      />
      <input
        className="input"
        aria-label="New language"
        placeholder="de, pt-BR"
        title="A language tag, such as de or pt-BR"
        required
        pattern="[a-zA-Z]{2,3}(-[a-zA-Z0-9]{1,8}){0,4}"
        value={typed}
        onChange={({ target }) => setTyped(target.value.trim())}
      />
      <IconButton type="submit" icon={Plus} label="Add the language" />
      {open.locale !== "default" && <IconButton icon={X} label={`Remove ${open.locale}`} onClick={remove} />}
    </Form>
  );
}
