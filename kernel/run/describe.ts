// The entry points by which Node learns about registers. They touch no hardware.

import { beginLog, endLog, Status } from "../hw/log";
import { copyToPhysical, read32 } from "../hw/physical";
import { ConfigSpace } from "../pci/config/space";
import { PciFunction } from "../pci/model/function";
import { typeOf } from "../pci/registers/capabilities/catalog";
import { HEADER_SIZE } from "../pci/registers/header";
import { showHeader } from "../pci/registers/header-layout";
import { WriteMasks } from "../pci/registers/write-masks";
import { readCapabilities } from "../pci/scan/capabilities";
import { writeFieldTable } from "../report/field-table";

export function listFields(): void {
  beginLog();
  writeFieldTable();
  endLog(Status.Done);
}

/** Replaces a config space of `length` bytes at `address` by its writable bits, and adds its write-1-to-clear bits. */
export function describeWrites(address: u64, length: u32): void {
  const config = new ConfigSpace(0);
  config.length = length;
  for (let offset: u32 = 0; offset < length; offset += 4) config.remember(offset, read32(address + offset));
  const func = new PciFunction(config);
  if (length > HEADER_SIZE) readCapabilities(func);
  // The walk cuts a conventional function off at 256 bytes.
  config.length = length;
  const masks = new WriteMasks(config, func.portType);
  showHeader(masks, func.headerType);
  for (let i = 0; i < func.capabilities.length; i++) {
    masks.base = func.capabilities[i].offset;
    typeOf(func.capabilities[i].id, func.capabilities[i].extended).describe(masks);
  }
  copyToPhysical(address, changetype<usize>(masks.writable), length);
  copyToPhysical(address + length, changetype<usize>(masks.clearable), length);
}
