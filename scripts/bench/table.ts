// Prints the benchmark's results as a Markdown table.

import { quartiles } from "./measure.ts";

export interface Target {
  text: string;
  isMet(value: number): boolean;
}

export const atMost = (limit: number): Target => ({ text: `at most ${limit}`, isMet: (value) => value <= limit });
export const below = (limit: number): Target => ({ text: `below ${limit}`, isMet: (value) => value < limit });

export function printHeading(): void {
  console.log("| Measure | Median | Quartiles | Target | |\n|---|---|---|---|---|");
}

/** A count is a single value, and has no spread. */
export function printRow(measure: string, values: number[], digits: number, target?: Target): void {
  const [lower, median, upper] = quartiles(values);
  const spread = values.length > 1 ? `${lower.toFixed(digits)} to ${upper.toFixed(digits)}` : "";
  const verdict = target ? (target.isMet(median) ? "met" : "MISSED") : "";
  console.log(`| ${measure} | ${median.toFixed(digits)} | ${spread} | ${target?.text ?? ""} | ${verdict} |`);
}
