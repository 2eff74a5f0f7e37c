// What -v says of a capability after its name: at least what `lspci -v` does.

import { out } from "../hw/output";
import { readExpress } from "../pci/model/express";
import { showCapability } from "../pci/model/fields";
import { Capability, PciFunction } from "../pci/model/function";
import {
  EXPRESS_CAPABILITIES,
  facesDownstream,
  HAS_SLOT,
  hasLink,
  INTERRUPT_MESSAGE,
  PORT_TYPE,
} from "../pci/registers/capabilities/express";
import { LINK_STATUS, LINK_WIDTH, linkText } from "../pci/registers/capabilities/express-link";
import { FieldSink } from "../pci/registers/view";
import { hex } from "../util/hex";

/** A capability's key, and a text with fields in braces. The first text whose fields are all there is written. */
// biome-ignore format: a table
const SUMMARIES: StaticArray<string> = [
  "pm", " version {version}",
  "agp", " version {majorVersion}.{minorVersion}",
  "slotId", ": {slots} slots, First{firstInChassis}, chassis {chassis}",
  "msi", ": Enable{enabled} Count={vectorsEnabled}/{vectorsCapable} Maskable{maskable} 64bit{address64}",
  "msix", ": Enable{enabled} Count={tableSize} Masked{masked}",
  "ht", ": {type} Enable{enabled} Fixed{fixed}",
  "ht", ": {type}, revision {majorRevision}.{minorRevision}",
  "ht", ": {type}",
  "vendor", ": virtio {type}, BAR{bar} offset {offset} size {size}",
  "vendor", ": {type}, length {length}",
  "vendor", ": length {length}",
  "debugPort", ": BAR{bar} offset {offset}",
  "ssid", ": vendor {vendorId}, ID {id}",
  "sata", " version {majorRevision}.{minorRevision}",
  "ea", ": {entries} entries",
  "dsn", " {serialNumber}",
  "vsec", ": ID {id}, revision {revision}, length {length}",
  "dvsec", ": CXL {structure}, vendor {vendorId}, ID {id}, revision {revision}, length {length}",
  "dvsec", ": vendor {vendorId}, ID {id}, revision {revision}, length {length}",
];

/** The first value under each name, as text. That of a list is its length. */
class Values extends FieldSink {
  private texts: Map<string, string> = new Map<string, string>();

  beginList(name: string): void {
    this.text(name, "0");
  }

  beginEntry(list: string, index: u32): void {
    this.texts.set(list, (index + 1).toString());
  }

  flag(name: string, value: bool): void {
    this.text(name, value ? "+" : "-");
  }

  decimal(name: string, value: u64): void {
    this.text(name, value.toString());
  }

  hexadecimal(name: string, value: u64): void {
    this.text(name, `0x${hex(value)}`);
  }

  text(name: string, value: string): void {
    if (!this.texts.has(name)) this.texts.set(name, value);
  }

  /** Null if a field is missing. */
  fill(template: string): string | null {
    const parts = template.split("{");
    for (let i = 1; i < parts.length; i++) {
      const name = parts[i].slice(0, parts[i].indexOf("}"));
      if (!this.texts.has(name)) return null;
      parts[i] = this.texts.get(name) + parts[i].slice(name.length + 1);
    }
    return parts.join("");
  }
}

/** Reads two registers, where decoding the capability would read a dozen. */
export function writeExpressSummary(func: PciFunction): void {
  const capabilities = readExpress(func, EXPRESS_CAPABILITIES);
  const type = func.portType;
  out.text(": ").text(PORT_TYPE.choiceName(capabilities));
  const link = hasLink(type) ? readExpress(func, LINK_STATUS) : 0;
  if (LINK_WIDTH.isSet(link)) out.text(", link ").text(linkText(link));
  if (facesDownstream(type)) out.text(HAS_SLOT.isSet(capabilities) ? ", Slot+" : ", Slot-");
  out.text(", MSI ").hex(INTERRUPT_MESSAGE.raw(capabilities), 2);
}

export function writeSummary(func: PciFunction, capability: Capability, key: string): void {
  let values: Values | null = null;
  for (let i = 0; i < SUMMARIES.length; i += 2) {
    if (SUMMARIES[i] !== key) continue;
    if (values === null) {
      values = new Values();
      showCapability(func, capability, values);
    }
    const summary = values.fill(SUMMARIES[i + 1]);
    if (summary === null) continue;
    out.text(summary);
    return;
  }
}
