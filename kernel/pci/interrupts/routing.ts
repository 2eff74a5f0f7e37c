// Decides how each function's interrupt reaches the CPU. Nothing is connected until a driver asks.

import { readMadt } from "../../firmware/madt";
import { readMpTable } from "../../firmware/mp-table";
import { PinRoute } from "../../firmware/namespace";
import { Wiring } from "../../firmware/wiring";
import { IoApic, USUAL_IO_APIC_ADDRESS } from "../../hw/io-apic";
import { CASCADE, PIC_INPUTS } from "../../hw/pic";
import { isReplay } from "../config/capture";
import { Severity } from "../model/findings";
import { Delivery, PciFunction, Route, RouteSource } from "../model/function";
import { Machine } from "../model/machine";
import { CapabilityId } from "../registers/capabilities/ids";
import { acpiNamespace } from "../scan/acpi";
import { msiXTableOf } from "./messages";
import { IrqMode } from "./mode";
import { routeByAcpi, routeByMpTable } from "./swizzle";

let controllers: Wiring | null = null;
let mpTable: Wiring | null = null;

function mpWiring(): Wiring {
  if (mpTable === null) mpTable = readMpTable();
  return mpTable!;
}

/** From the MADT, else from the MP table, else the one I/O APIC that nearly every PC has. */
export function ioApicWiring(): Wiring {
  if (controllers !== null) return controllers!;
  let wiring = readMadt();
  if (wiring.ioApics.length === 0) wiring = mpWiring();
  if (wiring.ioApics.length === 0) {
    const usual = new IoApic(0, USUAL_IO_APIC_ADDRESS, 0);
    if (usual.answers) wiring.ioApics.push(usual);
  }
  controllers = wiring;
  return wiring;
}

/** 0 and 0xff mean "not connected". */
function namesPicInput(line: u32): bool {
  return line !== 0 && line !== CASCADE && line < PIC_INPUTS;
}

/** The PIC input that ACPI names for the function's pin, or 0. */
function picInputByAcpi(machine: Machine, func: PciFunction): u32 {
  const route = routeByAcpi(machine, func, false);
  return route !== null && namesPicInput(route.gsi) ? route.gsi : 0;
}

/** Below an extra root bus ACPI comes first: SeaBIOS fills in Interrupt Line as if that bus were bus 0. */
function picRoute(machine: Machine, func: PciFunction): Route | null {
  const line = func.interruptLine;
  const byLine = namesPicInput(line) ? new Route(Delivery.Pic, RouteSource.InterruptLine, line) : null;
  const input = machine.rootOf(func) === machine.roots[0] ? 0 : picInputByAcpi(machine, func);
  if (input === 0 || input === line) return byLine;
  const byAcpi = new Route(Delivery.Pic, RouteSource.Acpi, input);
  byAcpi.rival = byLine;
  return byAcpi;
}

/** What belongs in Interrupt Line, or 0 if no table tells. */
export function picInputOf(machine: Machine, func: PciFunction): u32 {
  const input = picInputByAcpi(machine, func);
  const route = input === 0 ? routeByMpTable(mpWiring(), func) : null;
  return route !== null && namesPicInput(route.gsi) ? route.gsi : input;
}

function toIoApic(source: RouteSource, pin: PinRoute | null): Route | null {
  if (pin === null || ioApicWiring().ioApicOf(pin.gsi) === null) return null;
  return new Route(Delivery.IoApic, source, pin.gsi, pin.level, pin.activeLow);
}

/** The chipset's router feeds its ISA lines to the I/O APIC too, and has inverted them to active high by then. */
function routeByLine(line: u32): PinRoute | null {
  const overrides = ioApicWiring().isaRoutes;
  if (!namesPicInput(line)) return null;
  return overrides.has(line) ? overrides.get(line) : new PinRoute(line, true, false);
}

function ioApicRoute(machine: Machine, func: PciFunction): Route | null {
  let route = toIoApic(RouteSource.Acpi, routeByAcpi(machine, func, true));
  if (route === null) route = toIoApic(RouteSource.MpTable, routeByMpTable(mpWiring(), func));
  if (route === null) route = toIoApic(RouteSource.InterruptLine, routeByLine(func.interruptLine));
  return route;
}

function messageRoute(func: PciFunction): Route | null {
  if (msiXTableOf(func) !== 0) return new Route(Delivery.MsiX, RouteSource.Capability);
  return func.findCapability(CapabilityId.Msi) !== 0 ? new Route(Delivery.Msi, RouteSource.Capability) : null;
}

export function routeInterrupt(machine: Machine, func: PciFunction, mode: IrqMode): void {
  const best = mode === IrqMode.Msi || mode === IrqMode.Unset;
  if (best) func.route = messageRoute(func);
  if (func.route !== null || func.interruptPin === 0) return;
  const usesPic = mode === IrqMode.Pic || (best && ioApicWiring().ioApics.length === 0);
  func.route = usesPic ? picRoute(machine, func) : ioApicRoute(machine, func);
  if (func.route !== null) return;
  let cause = `Interrupt Line is ${func.interruptLine}, which names no input of the PIC`;
  if (!usesPic && ioApicWiring().ioApics.length === 0) cause = "This machine has no I/O APIC";
  else if (!usesPic) cause = "Neither ACPI, the MP table nor Interrupt Line leads the pin to an I/O APIC";
  machine.report(Severity.Warning, "irq-unrouted", func.address, `${cause}, so the function's interrupt cannot arrive`);
}

export function routeInterrupts(machine: Machine, mode: IrqMode): void {
  if (mode === IrqMode.None || mode === IrqMode.Unset) return;
  for (let i = 0; i < machine.functions.length; i++) routeInterrupt(machine, machine.functions[i], mode);
  // Listing the entries sets every link, which only a replay can do without harm.
  const acpi = isReplay() ? acpiNamespace() : null;
  if (acpi !== null) machine.routes = acpi.router(mode !== IrqMode.Pic).allEntries();
}
