#!/usr/bin/env node
import { messageOf } from "@belfry/contracts";
import { ConnectError } from "@connectrpc/connect";
import { CommanderError } from "commander";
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
    process.stderr.write(`belfry: ${error instanceof ConnectError ? error.rawMessage : messageOf(error)}\n`);
    process.exitCode = 1;
  }
}
