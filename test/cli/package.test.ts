// Installs the package into an empty project, as its users do.

import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/host/paths.ts";
import { run } from "../support/cli.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

const LIMIT_MS = 900_000;
const TSC = join(ROOT, "node_modules/.bin/tsc");

function succeed(cwd: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr } = run(command, args, { cwd });
  expect(status, `${command} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

function install(specifier: string) {
  const project = dirname(scratchFile("package.json", '{"type": "module", "private": true}'));
  succeed(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", specifier);
  const tspci = join(project, "node_modules/.bin/tspci");
  const dump = succeed(project, tspci, "scan", "--iso", "-x", "--", "-device", "edu");
  writeFileSync(join(project, "dump.txt"), dump);
  // Without a PATH there is no QEMU.
  const replayed = run(process.execPath, [tspci, "replay", "dump.txt"], { cwd: project, env: { PATH: "" } });
  expect(replayed.stdout).toMatch(/\[1234:11e8\].*\n\tBAR0: .*\[size=1M\]/);
  expect(succeed(project, tspci, "scan", "--", "-device", "edu")).toBe(replayed.stdout);
  return { project, tspci };
}

test("from the tarball: the CLI, the typed API and a driver of one's own", { timeout: LIMIT_MS }, () => {
  const folder = scratchFolder();
  const tarball = succeed(ROOT, "npm", "pack", "--silent", "--pack-destination", folder).trim();
  const { project, tspci } = install(join(folder, tarball));
  const write = (name: string, text: string) => writeFileSync(join(project, name), text);

  const program = `
    import { diff, replay, scan } from "tspci";
    const [live, stored] = [await scan({ qemuArgs: ["-device", "edu,addr=9"] }), await replay("dump.txt")];
    console.log(diff(stored, live).map((change) => change.kind).join(), live.functions[1].bars[0].size);`;
  write("use.js", program);
  expect(succeed(project, process.execPath, "use.js")).toBe("moved 0x100000\n");
  write("use.ts", `${program}\n// @ts-expect-error\nawait scan({ scan: "sideways" });`);
  succeed(project, TSC, "--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "use.ts");

  const driver = readFileSync(join(ROOT, "examples/e1000.ts"), "utf8");
  write("my driver.ts", driver);
  write("tsconfig.json", '{"extends": "tspci/driver/tsconfig.json", "include": ["my driver.ts"]}');
  succeed(project, TSC, "-p", ".");
  const output = succeed(
    project,
    tspci,
    "scan",
    "--iso",
    "--driver",
    "my driver.ts",
    "--",
    "-device",
    "e1000,mac=52:54:00:ab:cd:ef",
  );
  expect(output).toContain("pass: 00:01.0 e1000 mac: 52:54:00:ab:cd:ef\n");

  write("my driver.ts", driver.replace("read64", "read65"));
  const line = driver.split("\n").findIndex((text) => text.includes("read64")) + 1;
  expect(run(TSC, ["-p", "."], { cwd: project }).stdout).toContain("read65");
  const { status, stderr } = run(tspci, ["scan", "--driver", "my driver.ts"], { cwd: project });
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining(`\nmy driver.ts:${line}:34: error TS2339: Property 'read65'`),
  ]);
});

test("from a git URL", { timeout: LIMIT_MS }, () => {
  // A repository of the files as they are now, committed or not.
  const repository = scratchFolder();
  for (const name of succeed(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")) {
    if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(repository, name));
  }
  succeed(repository, "git", "init");
  succeed(repository, "git", "add", ".");
  succeed(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "-m",
    "Copy the tree",
  );
  install(`git+file://${repository}`);
});
