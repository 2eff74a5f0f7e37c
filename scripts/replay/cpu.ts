// The processor of the simulated PC: under a hypervisor, with 46 address bits and no local APIC.

const SPURIOUS_VECTOR = 0xff;

export class Cpu {
  /** EAX to EDX of each leaf. */
  readonly leaves: Record<number, number[]> = { 1: [0, 0, 1 << 31], [0x80000000]: [0x80000008], [0x80000008]: [46] };
  readonly msrs: Map<number, bigint> = new Map();

  cpuid(leaf: number, register: number): number {
    return this.leaves[leaf]?.[register] ?? 0;
  }

  readMsr(index: number): bigint {
    return this.msrs.get(index) ?? 0n;
  }

  writeMsr(index: number, value: bigint): void {
    this.msrs.set(index, value);
  }

  takeInterrupt(): number {
    return 0;
  }

  waitForInterrupt(): number {
    return SPURIOUS_VECTOR;
  }
}
