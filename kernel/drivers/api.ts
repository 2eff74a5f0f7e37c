// All that a driver imports. Outside this folder it is "tspci/driver". docs/drivers.md walks through it.

export { PowerState, ResetMethod } from "../pci/control/modes";
export { Bar, Capability, PciFunction } from "../pci/model/function";
export { hex } from "../util/hex";
export { Config } from "./config";
export { DeviceApi as Device } from "./device-api";
export { byClass, byId, byIds, Driver, Match, register } from "./driver";
export { Interrupt } from "./interrupt";
export { Region } from "./region";
