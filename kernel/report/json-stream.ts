import { out } from "../hw/output";
import { FieldSink } from "../pci/registers/view";

const QUOTE: u32 = 0x22;
const BACKSLASH: u32 = 0x5c;

/** Writes JSON as it goes. Names are the program's own and need no escaping; text values are escaped. */
export class JsonStream extends FieldSink {
  private needsComma: bool = false;

  /** Before a new document. */
  reset(): void {
    this.needsComma = false;
  }

  /** Starts a member of an object or, with an empty name, an element of an array. */
  key(name: string): void {
    if (this.needsComma) out.byte(0x2c);
    this.needsComma = true;
    if (name.length > 0) out.byte(QUOTE).text(name).text('":');
  }

  open(name: string, bracket: string): void {
    this.key(name);
    out.text(bracket);
    this.needsComma = false;
  }

  close(bracket: string): void {
    out.text(bracket);
    this.needsComma = true;
  }

  /** Puts the next member or element on a line of its own. */
  newline(): void {
    out.text(this.needsComma ? ",\n" : "\n");
    this.needsComma = false;
  }

  nothing(name: string): void {
    this.key(name);
    out.text("null");
  }

  /** An ID: hex digits without a prefix, padded with zeros. */
  digits(name: string, value: u32, digits: i32): void {
    this.key(name);
    out.byte(QUOTE).hex(value, digits).byte(QUOTE);
  }

  beginGroup(name: string, nested: bool): void {
    if (nested) this.open(name, "{");
  }

  endGroup(nested: bool): void {
    if (nested) this.close("}");
  }

  beginList(name: string): void {
    this.open(name, "[");
  }

  endList(): void {
    this.close("]");
  }

  beginEntry(_list: string, _index: u32): void {
    this.open("", "{");
  }

  endEntry(): void {
    this.close("}");
  }

  flag(name: string, value: bool): void {
    this.key(name);
    out.text(value ? "true" : "false");
  }

  decimal(name: string, value: u64): void {
    this.key(name);
    out.decimal(value);
  }

  hexadecimal(name: string, value: u64): void {
    this.key(name);
    out.text('"0x').hex(value).byte(QUOTE);
  }

  text(name: string, value: string): void {
    this.key(name);
    out.byte(QUOTE);
    for (let i = 0; i < value.length; i++) {
      const unit = u32(value.charCodeAt(i));
      if (unit === QUOTE || unit === BACKSLASH) out.byte(BACKSLASH).byte(unit);
      else if (unit < 0x20 || unit > 0x7e) out.text("\\u").hex(unit, 4);
      else out.byte(unit);
    }
    out.byte(QUOTE);
  }

  set(name: string, bits: u64, names: string[]): void {
    this.beginList(name);
    for (let i = 0; i < names.length; i++) {
      if (((bits >> u64(i)) & 1) !== 0 && names[i].length > 0) this.text("", names[i]);
    }
    this.endList();
  }

  notCaptured(name: string): void {
    this.text(name, "not captured");
  }
}
