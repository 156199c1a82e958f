#!/usr/bin/env node
import { messageOf } from "@belfry/contracts";
import { ConnectError } from "@connectrpc/connect";
import { CommanderError } from "commander";
import { plain, tell } from "./output.ts";
import { createProgram } from "./program.ts";

// A reader such as `head` may leave before the output ends.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  await createProgram(process.env).parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    // It has printed the help or its complaint.
    process.exitCode = error.exitCode && 2;
  } else {
    const message = error instanceof ConnectError ? error.rawMessage : messageOf(error);
    tell(`belfry: ${message.split("\n").map(plain).join("\n")}`);
    process.exitCode = 1;
  }
}
