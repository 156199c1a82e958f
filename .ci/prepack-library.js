// The `prepack` of the packages that install alone.
import { execSync } from "node:child_process";
import { rmSync } from "node:fs";
import { basename } from "node:path";

// npm applies neither the catalog nor `publishConfig.exports`, so its tarball could not be installed.
if (!basename(process.env.npm_execpath ?? "").includes("pnpm")) {
  console.error("This package is packed by pnpm. At the root, run: npm run pack:libraries");
  process.exit(1);
}
rmSync("dist", { recursive: true, force: true });
execSync("tsc --project tsconfig.build.json", { stdio: "inherit" });
