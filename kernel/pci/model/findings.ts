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
  /** A rule made it, so it is dropped when the rules run again. Any other tells of something that happened. */
  isJudged: bool = false;

  constructor(
    public severity: Severity,
    public code: string,
    public address: Address,
    public message: string,
  ) {}
}

/** The parts of a function that the scan cannot read without noticing what is wrong with them. */
export enum Topic {
  Header,
  Capabilities,
  ExtendedCapabilities,
  BarType,
  BusNumbers,
}

/** What the scan met on its way. It stays with the function, and the rule on its topic makes a finding of it. */
export class Fault {
  constructor(
    public topic: Topic,
    public severity: Severity,
    public code: string,
    public message: string,
  ) {}
}
