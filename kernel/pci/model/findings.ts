import { Address } from "../config/address";

export enum Severity {
  Info,
  Warning,
  Error,
}

/** The address of a finding that is about the machine as a whole. */
export const NO_ADDRESS: Address = u64.MAX_VALUE;

/** Something that is wrong. Its message says what, and what that causes. docs/findings.md lists the codes. */
export class Finding {
  constructor(
    public severity: Severity,
    public code: string,
    public address: Address,
    public message: string,
  ) {}
}

export const findings: Finding[] = [];

export function report(severity: Severity, code: string, address: Address, message: string): void {
  findings.push(new Finding(severity, code, address, message));
}
