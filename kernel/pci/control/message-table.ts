import { read32, write32 } from "../../hw/physical";
import { ENTRY_SIZE, msiXTableOf, tableSizeOf } from "../interrupts/messages";
import { PciFunction } from "../model/function";
import { CapabilityId } from "../registers/capabilities/ids";
import { MSIX_CONTROL, MSIX_ENABLED, MSIX_MASKED } from "../registers/capabilities/msi";
import { SRIOV_CONTROL, VF_MEMORY_SPACE } from "../registers/capabilities/sriov";
import { COMMAND, MEMORY_SPACE } from "../registers/header";
import { findSrIov } from "../scan/virtual";
import { PowerState, powerStateOf } from "./power";

function answersInMemory(func: PciFunction): bool {
  const physical = func.physical;
  if (physical !== null && !VF_MEMORY_SPACE.isSet(SRIOV_CONTROL.poll(physical.config, findSrIov(physical))))
    return false;
  for (let at: PciFunction | null = physical !== null ? func.parent : func; at !== null; at = at!.parent) {
    if ((COMMAND.poll(at.config) & MEMORY_SPACE) === 0) return false;
  }
  return powerStateOf(func) === PowerState.D0;
}

/** MSI-X as it was: its control register, and its table, if the BAR that holds it answers. */
export class SavedMessageTable {
  private base: u32;
  private control: u32 = 0;
  private address: u64 = 0;
  private dwords: u32[] = [];

  constructor(private func: PciFunction) {
    this.base = func.findCapability(CapabilityId.MsiX);
    if (this.base !== 0) this.save(func);
  }

  private save(func: PciFunction): void {
    this.control = u32(MSIX_CONTROL.read(func.config, this.base));
    if (answersInMemory(func)) this.address = msiXTableOf(func);
    const size: u32 = this.address === 0 ? 0 : tableSizeOf(func) * ENTRY_SIZE;
    for (let at: u32 = 0; at < size; at += 4) this.dwords.push(read32(this.address + at));
  }

  /** Some functions let their table be written only while MSI-X is on, so it is on, but masked, meanwhile. */
  restore(): void {
    if (this.base === 0) return;
    const count = answersInMemory(this.func) ? this.dwords.length : 0;
    for (let i = 0; i < count; i++) {
      if (read32(this.address + 4 * i) === this.dwords[i]) continue;
      this.setControl(this.control | u32(MSIX_ENABLED.mask | MSIX_MASKED.mask));
      write32(this.address + 4 * i, this.dwords[i]);
    }
    this.setControl(this.control);
  }

  private setControl(value: u32): void {
    if (MSIX_CONTROL.read(this.func.config, this.base) !== value)
      MSIX_CONTROL.write(this.func.config, this.base, value);
  }
}
