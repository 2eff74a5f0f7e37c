// What a dump says, whichever tool wrote it.

/** A region's size as Linux gave it: in a remark of `lspci -v`, a `resource` file or the kernel's log. */
export interface SizeNote {
  kind: "io" | "memory" | "rom";
  /** `lspci -v` does not number its regions. */
  index?: number;
  /** As the CPU sees it. 0 for an unassigned region. */
  address: bigint;
  size: bigint;
  /** Linux has the region although the register reads 0: in a virtual function, after a reset, or at bus address 0. */
  virtual?: boolean;
}

export interface DumpedFunction {
  /** segment * 0x10000 + (bus << 8 | device << 3 | function) */
  address: number;
  /** The input gives no address, so this one is made up. */
  isAddressAssumed?: boolean;
  bytes: Uint8Array;
  /** By offset: what a register reads after all ones are written. */
  probes?: Map<number, number>;
  notes?: SizeNote[];
}
