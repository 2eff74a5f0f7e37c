import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "../../scripts/host/paths.ts";

export const CLI = join(ROOT, "build/lib/cli.js");

export function run(
  command: string,
  args: string[],
  options: { input?: string | Uint8Array; cwd?: string; env?: object } = {},
) {
  const env = { ...process.env, NO_COLOR: undefined, FORCE_COLOR: undefined, ...options.env };
  const result = spawnSync(command, args, { ...options, env, encoding: "utf8", timeout: 580_000, maxBuffer: 1 << 28 });
  if (result.error) throw result.error;
  return { status: result.status, stdout: result.stdout, stderr: result.stderr };
}

export function tspci(args: string[], options: Parameters<typeof run>[2] = {}) {
  return run(process.execPath, [CLI, ...args], options);
}
