import { Status } from "../../host/failure.ts";
import type { Command } from "../command.ts";
import { EXACT, JSON_FLAG } from "../flags.ts";
import { lines } from "../report.ts";

export const diff: Command<{ exact?: boolean }> = {
  name: "diff",
  usage: "A B [--exact] [--json]",
  summary: "say what changed between two snapshots, dumps or serial logs",
  files: [2, 2],
  flags: [EXACT, JSON_FLAG],
  async run(request) {
    const { compareReports } = await import("../../diff/compare.ts");
    const { loadReport } = await import("../../diff/snapshot.ts");
    const before = await loadReport(request.files[0], request);
    const after = await loadReport(request.files[1], request);
    const changes = compareReports(before, after, request.exact ?? false);
    const messages = changes.map((change) => change.message);
    process.stdout.write(request.format === "json" ? `${JSON.stringify(changes, null, 2)}\n` : lines(messages));
    return changes.length > 0 ? Status.CheckFailed : Status.Done;
  },
};
