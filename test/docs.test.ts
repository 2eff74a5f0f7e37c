import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/host/paths.ts";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const filesIn = (folder: string, ending: string) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

test("the walk through the edu driver quotes the real one", () => {
  const quoted = [...read("docs/drivers.md").matchAll(/```ts\n([\s\S]*?)```/g)].map(([, code]) => code);
  expect(quoted).toHaveLength(4);
  for (const code of quoted) expect(read("kernel/drivers/edu.ts")).toContain(code);
});

test("the documented findings are those of the kernel", () => {
  const source = filesIn("kernel", ".ts").map(read).join();
  const reported = [...source.matchAll(/\b(?:report|noteFault|verdict\.\w+)\(\s*[^";]+,\s*"([a-z-]+)"/g)].map(
    ([, code]) => code,
  );
  const chosen = [...source.matchAll(/\bconst code = [^;]+\? "([a-z-]+)" : "([a-z-]+)";/g)].flatMap(
    ([, ...codes]) => codes,
  );
  const documented = [...read("docs/findings.md").matchAll(/^\| `([a-z-]+)`/gm)].map(([, code]) => code);
  expect(new Set(documented)).toEqual(new Set([...reported, ...chosen]));
});

test("links lead to files", () => {
  const links = ["README.md", ...filesIn("docs", ".md")].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, target]) => join(dirname(page), target)),
  );
  expect(links.length).toBeGreaterThan(30);
  expect(links.filter((link) => !existsSync(join(ROOT, link)))).toEqual([]);
});
