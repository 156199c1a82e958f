import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";

/** The files that a commit of the working tree would hold. */
export function repositoryFiles() {
  const listing = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  return String(listing).split("\0").filter(existsSync);
}
