// Every capability ID that the PCI-SIG has assigned, with its name and the function that shows its registers.

import { Capability } from "../model";
import { View } from "../view";
import { showMsi, showMsiX } from "./msi";
import { showPowerManagement } from "./power";

function showNothing(_view: View): void {}

export class CapabilityType {
  constructor(
    public id: u32,
    public name: string,
    public show: (view: View) => void = showNothing,
  ) {}
}

const UNKNOWN = new CapabilityType(0, "Unknown");

const STANDARD: CapabilityType[] = [
  new CapabilityType(0x01, "Power Management", showPowerManagement),
  new CapabilityType(0x05, "MSI", showMsi),
  new CapabilityType(0x10, "PCI Express"),
  new CapabilityType(0x11, "MSI-X", showMsiX),
];

const EXTENDED: CapabilityType[] = [];

export function typeOf(capability: Capability): CapabilityType {
  const types = capability.extended ? EXTENDED : STANDARD;
  for (let i = 0; i < types.length; i++) if (types[i].id === capability.id) return types[i];
  return UNKNOWN;
}
