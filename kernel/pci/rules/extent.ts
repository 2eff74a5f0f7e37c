import { Capability, PciFunction } from "../model/function";
import { typeOf } from "../registers/capabilities/catalog";
import { Register } from "../registers/register";
import { FieldSink, View } from "../registers/view";

/** Notes where the last register that it is shown ends. */
class Extent extends View {
  length: u32 = 2;

  mention(register: Register, shift: u32 = 0): void {
    this.visit(register, shift, false, 0);
  }

  protected visit(register: Register, shift: u32, _nested: bool, _absent: u64): void {
    this.length = max(this.length, shift + register.offset + register.bits / 8);
  }
}

/** The offset after the last register that tspci knows the capability to have. It may have more. */
export function endOf(func: PciFunction, capability: Capability): u32 {
  const extent = new Extent(func.config, capability.offset, new FieldSink(), func.portType);
  typeOf(capability.id, capability.extended).describe(extent);
  return capability.offset + extent.length;
}
