// Generated descriptors carry no comments, so this plug-in reads them from the contracts. Forms show them as hints.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import type { Plugin } from "vite";

const MODULE = "virtual:field-comments";
const FILES_WITH_FORMS = /^belfry\/(wns|channels|common)\/|\/(payload|application)\.proto$/;

/** The steps of a source path that lead to a file's message, and to a message's field. */
const [MESSAGE, FIELD] = [4, 2];

export function fieldComments(): Plugin {
  return {
    name: "field-comments",
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    load: (id) => (id === `\0${MODULE}` ? `export default ${JSON.stringify(readComments())}` : undefined),
  };
}

function readComments(): Record<string, string> {
  const buf = createRequire(import.meta.url).resolve("@bufbuild/buf/bin/buf");
  const image = execFileSync(process.execPath, [buf, "build", "../..", "--output=-"], { maxBuffer: 2 ** 26 });
  const comments: Record<string, string> = {};
  for (const file of fromBinary(FileDescriptorSetSchema, image).file) {
    if (!FILES_WITH_FORMS.test(file.name)) continue;
    for (const { path, leadingComments } of file.sourceCodeInfo?.location ?? []) {
      if (path.length !== 4 || path[0] !== MESSAGE || path[2] !== FIELD) continue;
      const message = file.messageType[Number(path[1])];
      const name = `${file.package}.${message?.name}.${message?.field[Number(path[3])]?.name}`;
      comments[name] = leadingComments.replace(/\s+/g, " ").trim();
    }
  }
  return comments;
}
