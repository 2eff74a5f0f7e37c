// Active rules on what Bus Master must stop.

import { findDriver } from "../../drivers/catalog";
import { addressText } from "../../pci/config/address";
import { HOST_BRIDGE, PciFunction } from "../../pci/model/function";
import { BUS_MASTER, COMMAND } from "../../pci/registers/header";
import { bestSignalOf, Hindrance, Rig, Signal } from "../rig";
import { ActiveRule, Trial } from "../trial";
import { ECHO_MS, tryUnhindered, UNHINDERED } from "./events";

/** Turns Bus Master off in the function, or in a bridge above it. */
class NoMastering extends Hindrance {
  constructor(private master: PciFunction) {
    super();
  }

  impose(_rig: Rig): void {
    COMMAND.modify(this.master.config, 0, BUS_MASTER, 0);
  }

  holds(_rig: Rig): bool {
    return (COMMAND.poll(this.master.config) & BUS_MASTER) === 0;
  }
}

function triesDma(trial: Trial, func: PciFunction, hindrance: Hindrance): bool {
  const rig = new Rig(trial, func, bestSignalOf(func)).start(hindrance);
  const hasMoved = rig.transfer() && hindrance.holds(rig);
  rig.finish();
  return hasMoved;
}

/** `master` is the function itself, or a bridge above it. */
function checkMastering(trial: Trial, func: PciFunction, master: PciFunction): void {
  const signal = bestSignalOf(func);
  const control = tryUnhindered(trial, func, signal);
  if (control.obstacle !== null) {
    trial.skip(control.excuse);
    return;
  }
  const off = new NoMastering(master);
  const who = func === master ? "The function" : addressText(func.address);
  const condition = `with ${func === master ? "" : "the bridge's "}command.busMaster written as 0, expected nothing`;
  const hindered = new Rig(trial, func, signal)
    .start(off)
    .raise(2 * control.latencyMs + ECHO_MS)
    .finish();
  const sendsMessages = signal !== Signal.Pin && control.arrivals > 0;
  if (sendsMessages && hindered.arrivals > 0) trial.fail(`${who} sent an interrupt message ${condition}`);
  else if (triesDma(trial, func, off)) trial.fail(`${who} did DMA ${condition}`);
  else if (sendsMessages || (control.hasPassedItsChecks && !hindered.hasPassedItsChecks)) return;
  else if (!triesDma(trial, func, UNHINDERED)) trial.skip("Its driver makes it do no DMA, and send no message");
}

function checkBridgeMastering(trial: Trial): void {
  const below = trial.dependants;
  let reason = "No driver can make a function below it act; --driver adds one";
  for (let i = 0; i < below.length; i++) {
    const refusal = findDriver(below[i]) !== null ? trial.involve([below[i]]) : reason;
    if (refusal === null) {
      checkMastering(trial, below[i], trial.func);
      return;
    }
    reason = refusal;
  }
  trial.skip(reason);
}

export const MASTERING_RULES: ActiveRule[] = [
  new ActiveRule(
    "command-bus-master",
    "With Bus Master off, the function does no DMA and sends no message",
    "PCIe 7.5.1.1.3",
    "the function may write to memory after its driver has let go",
    (func: PciFunction): bool => func.bridge === null && func.kind !== HOST_BRIDGE,
  ).doing([(trial: Trial): void => checkMastering(trial, trial.func, trial.func)]),
  new ActiveRule(
    "bridge-bus-master",
    "With a bridge's Bus Master off, no DMA and no message from below passes up",
    "PCIe 7.5.1.1.3",
    "an OS cannot stop the DMA of what lies below",
    (func: PciFunction): bool => func.bridge !== null,
  ).doing([checkBridgeMastering]),
];
