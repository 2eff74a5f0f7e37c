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

export interface Dump {
  /** Stands for the input in messages. */
  name: string;
  /** In order of address. Empty only if there is `json`. */
  functions: DumpedFunction[];
  /** The JSON document, where the input is a snapshot or holds one. */
  json?: unknown;
  /** The kernel's status, where the input is its serial log. */
  status?: number;
}

/** The only function of an input, which may not say where it is. */
export function loneFunction(bytes: Uint8Array, address: number | undefined): DumpedFunction {
  return { address: address ?? 0, isAddressAssumed: address === undefined, bytes };
}
