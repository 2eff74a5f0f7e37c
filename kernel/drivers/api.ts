// All that a driver imports. Outside this folder it is "tspci/driver". docs/drivers.md walks through it.

export { PowerState } from "../pci/control/power";
export { ResetMethod } from "../pci/control/reset-methods";
export { Bar, Capability, PciFunction } from "../pci/model/function";
export { hex } from "../util/hex";
export { Config } from "./config";
export { Device } from "./device";
export { byClass, byId, byIds, Driver, Match, register } from "./driver";
export { Interrupt } from "./interrupt";
export { Region } from "./region";
