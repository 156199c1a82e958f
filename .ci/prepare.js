// The root's `prepare`: builds dist/ when the repository is being packed, which is also how npm installs it from git.
import { execSync } from "node:child_process";

const { npm_command: command, npm_package_resolved: beingFetched } = process.env;

// `prepare` also follows every install in the checkout, where there is nothing to do. For a git dependency npm runs
// it after such an install, and again as it fetches the package.
if (beingFetched || command === "pack" || command === "publish") {
  // What the user asked of the outer command, such as --global or --dry-run, is not meant for the build.
  const outer = /^(npm_config_(global|location|dry_run|omit|production|json)|NODE_ENV)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !outer.test(name)));
  // Standard output is for the tarball's name.
  const options = { env, stdio: ["ignore", 2, 2] };
  execSync("npm run --silent pnpm -- install --frozen-lockfile --ignore-scripts", options);
  execSync("npm run --silent compile", options);
}
