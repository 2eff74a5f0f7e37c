// Says in words what differs between two reports.

import type { Finding, PciFunction, Report } from "../protocol/report.ts";
import { deviceText, shortAddress } from "../protocol/words.ts";
import { differencesOf } from "./function.ts";
import { pairFunctions, pairUp } from "./pairs.ts";

export interface Change {
  kind: "added" | "gone" | "moved" | "changed";
  /** The function's address in the second report; in the first if it is gone. Null for the machine as a whole. */
  address: string | null;
  message: string;
}

function compareFindings(before: Report, after: Report, moves: Map<string | null, string>, exact: boolean): Change[] {
  if (!before.findings || !after.findings) return [];
  const counts = ({ severity, code }: Finding): boolean =>
    exact ? severity !== "info" : severity === "error" && code !== "error-status";
  const key = ({ code, address }: Finding, side: number): string =>
    `${code} ${(side === 0 && moves.get(address)) || address}`;
  return pairUp(before.findings.filter(counts), after.findings.filter(counts), [key]).flatMap(
    ([old, current]): Change[] => {
      if (old && current) return [];
      const { address, code, message } = (old ?? current) as Finding;
      const where = address ? `${shortAddress(address)}: ` : "";
      return [
        { kind: "changed", address, message: `${where}finding ${code} ${old ? "is gone" : `was added: ${message}`}` },
      ];
    },
  );
}

export function compareReports(before: Report, after: Report, exact: boolean): Change[] {
  const partial = [before, after].map(
    ({ findings }) => new Set(findings?.filter(({ code }) => code === "not-captured").map(({ address }) => address)),
  );
  const pairs = pairFunctions(before, after);
  const moves = new Map<string | null, string>(
    pairs.flatMap(([old, current]) => (old && current ? [[old.address, current.address]] : [])),
  );
  const changes: Change[] = [];
  for (const [old, current] of pairs) {
    const func = (current ?? old) as PciFunction;
    const add = (kind: Change["kind"], text: string): void =>
      void changes.push({
        kind,
        address: func.address,
        message: `${shortAddress(func.address)} ${deviceText(func)}: ${text}`,
      });
    if (!old || !current) {
      add(old ? "gone" : "added", old ? "gone" : "added");
      continue;
    }
    if (old.address !== current.address) add("moved", `moved from ${shortAddress(old.address)}`);
    else if (old.parent && current.parent && (moves.get(old.parent) ?? old.parent) !== current.parent) {
      add("moved", `moved from behind ${shortAddress(old.parent)} to behind ${shortAddress(current.parent)}`);
    }
    const isWhole = [!partial[0].has(old.address), !partial[1].has(current.address)];
    for (const text of differencesOf(old, current, isWhole, exact)) add("changed", text);
  }
  return changes.concat(compareFindings(before, after, moves, exact));
}
