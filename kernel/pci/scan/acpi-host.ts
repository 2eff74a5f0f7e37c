// What the AML interpreter gets to see of config space and of the other tables.

import { findTables, smiCommandPort } from "../../firmware/acpi";
import { EcamRegion, readMcfg } from "../../firmware/mcfg";
import { Host, Space } from "../../firmware/namespace";
import { EXTENDED_SIZE, readConfig, writeConfig } from "../config/access";
import { Address } from "../config/address";
import { capturedLength, isReplay } from "../config/capture";

function capturedByte(address: Address, offset: u32): i32 {
  return offset < capturedLength(address) ? readConfig(address, offset, 1) : -1;
}

export class PciHost extends Host {
  /** Where the replayed machine has config space in memory. Firmware reads it there as often as by its own space. */
  private windows: EcamRegion[] = [];

  constructor() {
    super();
    this.isReplay = isReplay();
    this.smiPort = smiCommandPort();
    if (this.isReplay) this.windows = readMcfg();
  }

  readConfig(address: u64, offset: u32, bytes: u32): u32 {
    return readConfig(address, offset, bytes);
  }

  writeConfig(address: u64, offset: u32, bytes: u32, value: u32): void {
    writeConfig(address, offset, bytes, value);
  }

  recordedByte(space: Space, address: u64): i32 {
    if (space === Space.Config) return capturedByte(address / EXTENDED_SIZE, u32(address % EXTENDED_SIZE));
    for (let i = 0; space === Space.Memory && i < this.windows.length; i++) {
      const window = this.windows[i];
      const bus = (address - window.base) >> 20;
      if (bus < window.firstBus || bus > window.lastBus) continue;
      return this.recordedByte(Space.Config, (u64(window.segment) << 28) + (address - window.base));
    }
    return -1;
  }

  findTables(signature: string): Uint8Array[] {
    return findTables(signature);
  }
}
