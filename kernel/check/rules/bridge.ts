// Active rules on bridges.

import { addressText } from "../../pci/config/address";
import { PciFunction, WindowKind } from "../../pci/model/function";
import { RW_ANY } from "../../pci/registers/attributes";
import { COMMAND, HeaderType, MEMORY_SPACE } from "../../pci/registers/header";
import { hexRegister } from "../../pci/registers/register";
import { pauseDecode } from "../../pci/scan/bars";
import {
  IO_UPPER,
  IO_WINDOW,
  MEMORY_WINDOW,
  PREFETCHABLE_UPPER,
  PREFETCHABLE_WINDOW,
  readBridge,
} from "../../pci/scan/bridge";
import { findLandmarks, Landmark, muteErrors } from "../landmark";
import { DWORD } from "../marks";
import { Demand, probe } from "../probe";
import { declared, Names, place, probeRows, Row } from "../rows";
import { awaitPresence } from "../subject";
import { ActiveRule, Trial } from "../trial";

const QWORD = hexRegister("qword", 0, 64, RW_ANY);
const SECONDARY_RESET = new Names("bridgeControl.secondaryReset");
const SUBTRACTIVE_BRIDGE: u32 = 0x060401;
/** Twice the least time for which a bus must be held in reset, and the time for which it must then be left alone. */
const HOLD_MICROSECONDS: u32 = 2000;
const RECOVERY_MICROSECONDS: u32 = 100_000;

function isPciBridge(func: PciFunction): bool {
  return func.headerType === HeaderType.Bridge;
}

/** A window that a bridge lacks reads 0, whatever is written. */
function hasWindow(func: PciFunction, offset: u32): bool {
  if (func.config.read16(offset) !== 0) return true;
  func.config.write16(offset, 0xf0f0);
  const exists = func.config.read16(offset) !== 0;
  func.config.write16(offset, 0);
  return exists;
}

const WINDOWS: Row[] = [
  declared("ioWindow").where((func: PciFunction): bool => hasWindow(func, IO_WINDOW)),
  declared("memoryWindow"),
  declared("prefetchableWindow").where((func: PciFunction): bool => hasWindow(func, PREFETCHABLE_WINDOW)),
];

function probeWindows(trial: Trial): void {
  const func = trial.func;
  const windows = func.bridge!.windows;
  pauseDecode(func);
  probeRows(trial, WINDOWS);
  if (windows[WindowKind.Io].bits === 16) probe(trial, place(func, "ioWindow.upper", DWORD, IO_UPPER), Demand.Zero);
  if (windows[WindowKind.Prefetchable].bits === 32)
    probe(trial, place(func, "prefetchableWindow.upper", QWORD, PREFETCHABLE_UPPER), Demand.Zero);
}

/** Probes a bit that resets all that lies below the bridge. `recover` must be the next step. */
export function probeDisruptive(trial: Trial, names: Names): void {
  const below = trial.dependants;
  const refusal = trial.involve(below);
  const fields = names.of(trial.subject);
  if (refusal !== null) {
    trial.note(`${fields[0].name} is not tried. ${refusal}`);
    return;
  }
  trial.subject.configuration.slot.mute();
  probe(trial, fields, Demand.AsDeclared, u64.MAX_VALUE, below.length > 0 ? HOLD_MICROSECONDS : 0);
  // Nothing below is judged, so a device model is simply asked until it answers.
  if (below.length > 0 && trial.bench.isPhysical) trial.pause(RECOVERY_MICROSECONDS);
}

/** The slot must not tell a hot-plug driver that its card has been pulled. */
export function recover(trial: Trial): void {
  const children = trial.func.bridge!.children;
  if (children.length > 0) awaitPresence(children[0].address);
  trial.subject.configuration.slot.forgetChanges();
}

function isInWindow(bridge: PciFunction, address: u64): bool {
  const windows = readBridge(bridge).windows;
  return (
    windows[WindowKind.Memory].range.contains(address, address) ||
    windows[WindowKind.Prefetchable].range.contains(address, address)
  );
}

/** Narrowing a window cannot make it take anything that belongs to another. */
function checkEdge(trial: Trial, landmark: Landmark, name: string, offset: u32, value: u32, condition: string): void {
  const config = trial.func.config;
  const before = config.read16(offset);
  config.write16(offset, value);
  if (!isInWindow(trial.func, landmark.address) && landmark.isSeen)
    trial.fail(`${name} ${landmark.describe(condition)}`);
  config.write16(offset, before);
}

function checkForwarding(trial: Trial, owner: PciFunction, landmark: Landmark): void {
  const func = trial.func;
  const name = `${addressText(owner.address)}'s`;
  muteErrors(func);
  COMMAND.modify(func.config, 0, MEMORY_SPACE, 0);
  if (landmark.isSeen) trial.fail(`${name} ${landmark.describe("with the bridge's command.memorySpace written as 0")}`);
  COMMAND.modify(func.config, 0, MEMORY_SPACE, MEMORY_SPACE);
  // Such a bridge passes on whatever nobody else takes.
  if (func.classCode === SUBTRACTIVE_BRIDGE) return;
  const isPlain = func.bridge!.windows[WindowKind.Memory].range.contains(landmark.address, landmark.address);
  const offset = isPlain ? MEMORY_WINDOW : PREFETCHABLE_WINDOW;
  const window = isPlain ? "memoryWindow" : "prefetchableWindow";
  checkEdge(trial, landmark, name, offset, 0xfff0, `below ${window}.base`);
  checkEdge(trial, landmark, name, offset + 2, 0, `above ${window}.limit`);
}

function checkWindowForwards(trial: Trial): void {
  const below = trial.dependants;
  let reason = "No function below it has a memory BAR that shows a known value";
  for (let i = 0; i < below.length; i++) {
    const refusal = trial.involve([below[i]]);
    if (refusal !== null) reason = refusal;
    if (refusal !== null || below[i].physical !== null) continue;
    const landmarks = findLandmarks(trial, below[i]).filter((landmark: Landmark): bool => !landmark.bar.isIo);
    if (landmarks.length === 0) continue;
    checkForwarding(trial, below[i], landmarks[0]);
    return;
  }
  trial.skip(reason);
}

export const BRIDGE_RULES: ActiveRule[] = [
  new ActiveRule(
    "bridge-bus-numbers",
    "The three bus numbers keep what is written",
    "PCIe 7.5.1.3.2 to 7.5.1.3.4",
    "an OS cannot number the buses, or takes the bridge for one that was never set up",
    (func: PciFunction): bool => func.bridge !== null,
  ).probing([declared("bus")]),
  new ActiveRule(
    "bridge-window-bits",
    "A window's address bits are writable and its low nibbles fixed. Its upper halves are writable just when it is wide",
    "PCIe 7.5.1.3.6 to 7.5.1.3.11",
    "an OS places what lies below where the bridge does not forward",
    isPciBridge,
  ).doing([probeWindows]),
  new ActiveRule(
    "bridge-control-bits",
    "Parity, SERR and bus reset in Bridge Control are writable, and bits 15:12 stay 0",
    "PCIe 7.5.1.3.13",
    "a driver cannot reset the bus below, or hear of its errors",
    isPciBridge,
  )
    .probing([declared("bridgeControl", "parityResponse serr reserved12")])
    .doing([(trial: Trial): void => probeDisruptive(trial, SECONDARY_RESET), recover]),
  new ActiveRule(
    "bridge-window-forwards",
    "Memory requests pass down only inside a window, and only with the bridge's memory enable set",
    "PCIe 7.5.1.1.3, 7.5.1.3.8",
    "an OS cannot cut off or move what lies below",
    isPciBridge,
  ).doing([checkWindowForwards]),
];
