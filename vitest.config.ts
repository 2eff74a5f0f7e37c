import { resolve } from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    // These limits end a hung test. Speed is the benchmark's business.
    testTimeout: 240_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    env: { TSPCI_CACHE: resolve("build/cache") },
  },
});
