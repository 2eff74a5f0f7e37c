import { delay } from "../../hw/clock";
import { PciFunction } from "../model/function";
import { SRIOV_CONTROL, VF_ENABLED, VF_MEMORY_SPACE } from "../registers/capabilities/sriov";
import { COMMAND } from "../registers/header";
import { pauseDecode } from "../scan/bars";
import { findSrIov } from "../scan/virtual";
import { saveAddresses, saveControls, saveMsi, saveVirtualLayout } from "./kept";
import { SavedMessageTable } from "./message-table";
import { SavedSlot } from "./port";
import { PowerState, powerStateOf, writePowerState } from "./power";
import { Settings } from "./settings";

/** How long virtual functions may not be touched after they are switched on. */
const VIRTUAL_START_MICROSECONDS: u32 = 100_000;

/** All that software has set in a function, as it was when this value was made. Status bits are no part of it. */
export class Configuration {
  slot: SavedSlot;
  private power: PowerState;
  private command: u32;
  private controls: Settings;
  private addresses: Settings;
  private msi: Settings;
  private msiX: SavedMessageTable;
  private virtualLayout: Settings;
  private virtualControl: u32 = 0;

  constructor(public func: PciFunction) {
    func.config.forgetAll();
    this.slot = new SavedSlot(func);
    this.power = powerStateOf(func);
    this.command = u32(COMMAND.read(func.config));
    this.controls = saveControls(func);
    this.addresses = saveAddresses(func);
    this.msi = saveMsi(func);
    this.msiX = new SavedMessageTable(func);
    const sriov = findSrIov(func);
    this.virtualLayout = saveVirtualLayout(func, sriov);
    if (sriov !== 0) this.virtualControl = u32(SRIOV_CONTROL.read(func.config, sriov));
  }

  /** Writes only what has changed, and can be called again and again. */
  restore(): void {
    this.restoreAllButSlot();
    this.slot.restore();
  }

  restoreAllButSlot(): void {
    const func = this.func;
    if (powerStateOf(func) > this.power) delay(writePowerState(func, PowerState.D0));
    func.config.forgetAll();
    this.controls.writeBack();
    if (this.addresses.haveChanged) pauseDecode(func);
    this.addresses.writeBack();
    if (COMMAND.read(func.config) !== this.command) COMMAND.write(func.config, 0, this.command);
    this.msi.writeBack();
    this.msiX.restore();
    this.restoreVirtualFunctions();
    if (powerStateOf(func) < this.power) delay(writePowerState(func, this.power));
  }

  private restoreVirtualFunctions(): void {
    const config = this.func.config;
    const base = findSrIov(this.func);
    if (base === 0) return;
    const found = SRIOV_CONTROL.read(config, base);
    if (found === this.virtualControl && !this.virtualLayout.haveChanged) return;
    const running = u32(VF_ENABLED.mask | VF_MEMORY_SPACE.mask);
    if (VF_ENABLED.isSet(found)) SRIOV_CONTROL.write(config, base, u32(found) & ~running);
    // ARI Capable Hierarchy comes first, since the virtual functions' addresses depend on it.
    SRIOV_CONTROL.write(config, base, this.virtualControl & ~running);
    this.virtualLayout.writeBack();
    SRIOV_CONTROL.write(config, base, this.virtualControl);
    if (VF_ENABLED.isSet(this.virtualControl)) delay(VIRTUAL_START_MICROSECONDS);
    config.forgetAll();
  }
}
