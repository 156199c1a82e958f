import { readdir, readFile } from "node:fs/promises";

const HEAD =
  "# Licences\n\nThe bundle holds code of these packages. The console's are in console/licenses.md.";

/** The licence notices, as Markdown, of every third-party package with code in an esbuild bundle. */
export async function licensesOf({ outputs }) {
  const sources = new Map();
  for (const path of Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs))) {
    const [folder] = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path) ?? [];
    if (folder) sources.set(folder, [...(sources.get(folder) ?? []), path]);
  }
  const notices = new Set(await Promise.all([...sources].map(([folder, paths]) => noticeOf(folder, paths))));
  return `${[HEAD, ...[...notices].sort()].join("\n\n")}\n`;
}

async function noticeOf(folder, sources) {
  const { name, version, license, author } = JSON.parse(await readFile(`${folder}/package.json`, "utf8"));
  const files = (await readdir(folder)).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  const texts = await readAll(files.map((file) => `${folder}/${file}`));
  if (texts.length === 0) {
    if (!license) throw new Error(`${name} states no licence, so it cannot be bundled`);
    const headers = (await readAll(sources)).flatMap(
      (code) => code.match(/^\/\/ Copyright.*(\n\/\/.*)*/m)?.[0] ?? [],
    );
    texts.push(
      `The package has no licence file.${author ? ` Its author is ${author.name ?? author}.` : ""}`,
      ...new Set(headers.map((header) => header.replace(/^\/\/ ?/gm, ""))),
    );
  }
  const title = `## ${name} ${version}${license ? ` (${license})` : ""}`;
  return [title, ...texts.map((text) => text.trim())].join("\n\n");
}

function readAll(paths) {
  return Promise.all(paths.map((path) => readFile(path, "utf8")));
}
