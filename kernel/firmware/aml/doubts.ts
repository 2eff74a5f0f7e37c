// What an answer rests on when a region did not give what it would give an operating system.
//
// An evaluation has every doubt that came up in it. Only the doubt of the running statement, with those of the
// conditions around it, passes to what the statement stores, and so to later evaluations that read it.

import { Subject } from "./subject";

/** From the weakest to the strongest. */
export enum Basis {
  /** A replay does not have the region's contents. */
  Zeros,
  /** A withheld write came first, and is taken to have had no effect but to store its value. */
  Assumption,
  /** A data register, whose index or command was withheld. */
  Unselected,
  /** An address space that needs a driver, such as the embedded controller's. */
  Unsupported,
  /** A withheld write would have raised an SMI, whose handler may change anything. */
  Smi,
  Count,
}

const REMARKS: string[] = [
  ", which starts as zeros in a replay",
  " after a write that was withheld",
  ", which answers only to a write, and a plain scan makes none",
  ", whose address space is not supported",
  " after asking for an SMI, which a plain scan does not raise",
];

export class Doubt {
  private twinWithZeros: Doubt | null = null;

  constructor(
    public basis: Basis,
    private region: Subject,
    private alsoZeros: Doubt | null = null,
  ) {}

  get zeros(): Doubt | null {
    return this.basis === Basis.Zeros ? this : this.alsoZeros;
  }

  /** A stronger doubt stands for weaker ones, except that a replay must always tell of its zeros. */
  absorb(weaker: Doubt): Doubt {
    if (this.zeros !== null || weaker.zeros === null) return this;
    if (this.twinWithZeros === null) this.twinWithZeros = new Doubt(this.basis, this.region, weaker.zeros);
    return this.twinWithZeros!;
  }

  /** The value read is as good as arbitrary. */
  get isGrave(): bool {
    return this.basis >= Basis.Unselected;
  }

  describe(reader: Subject): string {
    return `${reader.path()} reads ${this.region.path()}${REMARKS[this.basis]}`;
  }
}

/** The first of each basis in this evaluation. */
export const doubts = new StaticArray<Doubt | null>(Basis.Count);
export let statementDoubt: Doubt | null = null;
let isIgnoring: bool = false;

export function stronger(first: Doubt | null, second: Doubt | null): Doubt | null {
  if (first === null || second === null) return first !== null ? first : second;
  return second.basis > first.basis ? second.absorb(first) : first.absorb(second);
}

export function clearDoubts(): void {
  doubts.fill(null);
  statementDoubt = null;
}

export function setStatementDoubt(doubt: Doubt | null): void {
  statementDoubt = doubt;
}

/** For a read whose value goes nowhere but back to where it came from. Returns the earlier setting. */
export function ignoreDoubts(ignore: bool): bool {
  const earlier = isIgnoring;
  isIgnoring = ignore;
  return earlier;
}

export function inherit(doubt: Doubt | null): void {
  if (doubt === null || isIgnoring) return;
  if (doubts[doubt.basis] === null) doubts[doubt.basis] = doubt;
  if (doubts[Basis.Zeros] === null) doubts[Basis.Zeros] = doubt.zeros;
  statementDoubt = stronger(statementDoubt, doubt);
}

export function doubtAbout(region: Subject, basis: Basis): void {
  if (!isIgnoring) inherit(doubts[basis] !== null ? doubts[basis] : new Doubt(basis, region));
}
