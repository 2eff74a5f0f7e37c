// Moves a function between its power states.

import { delay } from "../../hw/clock";
import { PciFunction } from "../model/function";
import { CapabilityId } from "../registers/capabilities/ids";
import {
  POWER_CAPABILITIES,
  POWER_CONTROL,
  POWER_STATE,
  SUPPORTS_D1,
  SUPPORTS_D2,
} from "../registers/capabilities/power";
import { COMMAND, INTERRUPT_LINE_OFFSET } from "../registers/header";
import { moveBar } from "../scan/bars";
import { PowerState } from "./modes";

export { PowerState } from "./modes";

/** How long a function may not be touched after it enters or leaves each state. */
const SETTLE_MICROSECONDS: StaticArray<u32> = [0, 0, 200, 10_000];

/** A function without the capability is always on. */
export function powerStateOf(func: PciFunction): PowerState {
  const base = func.findCapability(CapabilityId.PowerManagement);
  return base === 0 ? PowerState.D0 : POWER_STATE.raw(POWER_CONTROL.poll(func.config, base));
}

/** The bare write, to a function with the capability. Returns for how many microseconds it may not be touched. */
export function writePowerState(func: PciFunction, state: PowerState): u32 {
  const base = func.findCapability(CapabilityId.PowerManagement);
  const control = POWER_CONTROL.poll(func.config, base);
  POWER_CONTROL.modifyFrom(control, func.config, base, POWER_STATE.mask, state);
  return SETTLE_MICROSECONDS[max<i32>(POWER_STATE.raw(control), state)];
}

function enter(func: PciFunction, state: PowerState): void {
  const config = func.config;
  const from = powerStateOf(func);
  const command = u32(COMMAND.read(config));
  const line = func.interruptLine;
  delay(writePowerState(func, state));
  if (from !== PowerState.D3Hot || func.physical !== null) return;
  // Leaving D3hot may reset the function.
  COMMAND.write(config, 0, 0);
  for (let i = 0; i < func.bars.length; i++) moveBar(config, func.bars[i], func.bars[i].address);
  config.write(INTERRUPT_LINE_OFFSET, 1, line);
  COMMAND.write(config, 0, command);
}

/** False if the function lacks that state, or does not enter it. */
export function setPowerState(func: PciFunction, state: PowerState): bool {
  const base = func.findCapability(CapabilityId.PowerManagement);
  const from = powerStateOf(func);
  if (base === 0 || from === state || u32(state) > u32(PowerState.D3Hot)) return from === state;
  const offered = POWER_CAPABILITIES.read(func.config, base);
  if (state === PowerState.D1 && !SUPPORTS_D1.isSet(offered)) return false;
  if (state === PowerState.D2 && !SUPPORTS_D2.isSet(offered)) return false;
  // The only way to a lighter sleep leads through D0.
  if (state !== PowerState.D0 && state < from) enter(func, PowerState.D0);
  enter(func, state);
  return powerStateOf(func) === state;
}
