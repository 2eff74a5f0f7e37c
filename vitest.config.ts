import { resolve } from "node:path";
import { defineConfig } from "vitest/config";
import { HEAP_TUNING } from "./scripts/qemu/arguments.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    // These limits end a hung test. Speed is the benchmark's business.
    testTimeout: 240_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    env: { TSPCI_CACHE: resolve("build/cache"), GLIBC_TUNABLES: HEAP_TUNING },
  },
});
