import { deadlineAfter, hasPassed } from "../../hw/clock";
import { Severity } from "../model/findings";
import { PciFunction } from "../model/function";
import { Check, Machine } from "../model/machine";
import { BIST, BIST_CAPABLE, BIST_CODE, BIST_RUNNING } from "../registers/header";

/** The PCI specification's limit. */
const BIST_LIMIT_MS: u32 = 2000;

function runBist(func: PciFunction): Check {
  BIST.write(func.config, 0, u32(BIST_RUNNING.mask));
  const deadline = deadlineAfter(BIST_LIMIT_MS);
  while (!hasPassed(deadline) && BIST_RUNNING.isSet(BIST.poll(func.config))) {}
  const result = BIST.poll(func.config);
  const finished = !BIST_RUNNING.isSet(result);
  const detail = finished ? `completion code ${BIST_CODE.raw(result)}` : `timed out after ${BIST_LIMIT_MS} ms`;
  return new Check(func.address, "bist", "bist", finished && !BIST_CODE.isSet(result), detail);
}

/** Runs the built-in self test of each function that has one. */
export function runBuiltInSelfTests(machine: Machine, functions: PciFunction[]): void {
  for (let i = 0; i < functions.length; i++) {
    if (!BIST_CAPABLE.isSet(BIST.read(functions[i].config))) continue;
    const check = runBist(functions[i]);
    machine.checks.push(check);
    if (check.passed) continue;
    const message = `The built-in self test failed (${check.detail}), so the function should not be used`;
    machine.report(Severity.Error, "bist-failed", check.address, message);
  }
}
