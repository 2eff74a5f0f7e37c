import { out } from "../hw/output";
import { FieldSink } from "../pci/registers/view";
import { lspciLabel } from "./lspci-labels";

/** One line for each register or list entry, with flags as in lspci: `control: enabled+ masked- tableSize=3`. */
export class TextFields extends FieldSink {
  private entryDepth: i32 = 0;
  private lineOpen: bool = false;
  private needsColon: bool = false;
  private groupName: string = "";

  /** `key` is that of the capability, and empty for the header. */
  constructor(private key: string) {
    super();
  }

  private get indent(): string {
    return this.key.length === 0 ? "\t" : "\t\t";
  }

  beginGroup(name: string, _nested: bool): void {
    if (this.entryDepth === 0) this.beginLine(name);
    this.groupName = this.entryDepth === 0 ? name : "";
  }

  endGroup(_nested: bool): void {
    if (this.entryDepth === 0) this.endLine();
  }

  beginList(_name: string): void {}

  endList(): void {}

  beginEntry(list: string, index: u32): void {
    this.beginLine(list);
    out.text("[").decimal(index).text("]");
    this.entryDepth++;
  }

  endEntry(): void {
    this.entryDepth--;
    this.endLine();
  }

  flag(name: string, value: bool): void {
    this.beginField(name);
    out.text(value ? "+" : "-");
  }

  decimal(name: string, value: u64): void {
    this.beginValue(name);
    out.decimal(value);
  }

  hexadecimal(name: string, value: u64): void {
    this.beginValue(name);
    out.text("0x").hex(value);
  }

  text(name: string, value: string): void {
    this.beginValue(name);
    const quote = value.includes(" ") ? '"' : "";
    out.text(quote).text(value).text(quote);
  }

  set(name: string, bits: u64, names: string[]): void {
    // The header has every member as a flag, and a capability lists those that are set.
    if (this.key.length === 0) {
      for (let i = 0; i < names.length; i++) if (names[i].length > 0) this.flag(names[i], ((bits >> u64(i)) & 1) !== 0);
      return;
    }
    this.beginValue(name);
    let separator = "";
    for (let i = 0; i < names.length; i++) {
      if (((bits >> u64(i)) & 1) === 0 || names[i].length === 0) continue;
      out.text(separator).text(names[i]);
      separator = ",";
    }
    if (separator.length === 0) out.text("none");
  }

  notCaptured(name: string): void {
    this.beginGroup(name, false);
    this.text(name, "not captured");
    this.endGroup(false);
  }

  endLine(): void {
    if (this.lineOpen) out.newline();
    this.lineOpen = false;
    this.groupName = "";
  }

  private beginLine(name: string): void {
    this.endLine();
    const label = lspciLabel(this.key, name);
    out.text(this.indent);
    if (label !== null) out.text(label).text(": ");
    out.text(name);
    this.lineOpen = true;
    this.needsColon = true;
  }

  private beginField(name: string): void {
    if (!this.lineOpen) out.text(this.indent);
    else out.text(this.needsColon ? ": " : " ");
    out.text(name);
    this.lineOpen = true;
    this.needsColon = false;
  }

  /** A register whose first field has its own name says that name once. */
  private beginValue(name: string): void {
    const repeated = this.needsColon && name === this.groupName;
    this.beginField(repeated ? "" : name);
    if (!repeated) out.text("=");
  }
}
