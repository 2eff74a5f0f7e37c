// The machine as the interpreter sees it, beyond ports and memory.

export enum Space {
  Memory,
  Io,
  Config,
}

/** A function's address is segment << 16 | bus << 8 | device << 3 | function. */
export abstract class Host {
  /** The tables are another machine's, so no region leads to hardware. */
  isReplay: bool = false;
  /** The FADT's SMI command port, or 0. */
  smiPort: u32 = 0;

  /** `bytes` is 1, 2 or 4, and `offset` a multiple of it. */
  abstract readConfig(address: u64, offset: u32, bytes: u32): u32;
  abstract writeConfig(address: u64, offset: u32, bytes: u32, value: u32): void;

  /** In a replay: the byte that the dump has for an address, or -1. A config address is function << 12 | offset. */
  abstract recordedByte(space: Space, address: u64): i32;

  abstract findTables(signature: string): Uint8Array[];
}

let connected: Host | null = null;

export function connect(to: Host): void {
  connected = to;
}

export function host(): Host {
  return connected!;
}
