import { cp, readFile } from "node:fs/promises";
import { basename, join, posix } from "node:path";

/**
 * Lays out under `root` what the Dockerfile's last stage adds to its base image. The built checkout stands in
 * for the build stage. An instruction that is not followed here is an error, so the two cannot drift apart.
 */
export async function unpackImage(root: string) {
  const [build, last] = (await readFile("Dockerfile", "utf8")).split(/^FROM .*$/m).slice(1);
  const [, checkout] = /^WORKDIR (\S+)\nCOPY \. \.$/m.exec(build);
  const image = { workdir: "/", entrypoint: [] as string[], env: {} as Record<string, string>, user: "" };

  for (const [, instruction, rest] of last.matchAll(/^([^#\s]+) *(.*)$/gm)) {
    const words = rest.split(" ");
    if (instruction === "COPY" && words.shift() === "--from=build") {
      const target = words.pop();
      for (const source of words) {
        const path = posix.resolve(image.workdir, target, target.endsWith("/") ? basename(source) : "");
        await cp(posix.relative(checkout, source), join(root, path), { recursive: true });
      }
    } else if (instruction === "WORKDIR") image.workdir = rest;
    else if (instruction === "ENV")
      Object.assign(image.env, Object.fromEntries(words.map((w) => w.split("="))));
    else if (instruction === "ENTRYPOINT") image.entrypoint = JSON.parse(rest);
    else if (instruction === "USER") image.user = rest;
    else if (!["EXPOSE", "CMD"].includes(instruction))
      throw new Error(`cannot follow ${instruction} ${rest}`);
  }
  return image;
}
