// Drivers that misbehave, or that try the corners of the driver API. The card's slot number chooses what is done.

import { byId, Device, Driver, hex, Interrupt, PciFunction, PowerState, Region, register } from "tspci/driver";
import { read32 } from "../../kernel/hw/physical";

function slotOf(func: PciFunction): u32 {
  return u32(func.address >> 3) & 0x1f;
}

function recurse(depth: u32): u32 {
  return depth === u32.MAX_VALUE ? 0 : recurse(depth + 1) ^ recurse(depth + 2);
}

function plusTwo(value: u32): u32 {
  return hex(value).length + 1;
}

class Plain extends Driver {
  constructor(public device: Device) {
    super();
  }

  test(): void {}
}

class Panicking extends Plain {
  test(): void {
    const slot = slotOf(this.device.func);
    const zero = this.device.func.revision;
    if (slot === 0x10) unreachable();
    if (slot === 0x11) this.device.check("load", load<u32>(0xfff00000 + zero) === 0);
    if (slot === 0x12) this.device.check("divide", slot / zero === 0);
    if (slot === 0x13) throw new Error("thrown on purpose");
    while (slot === 0x14) this.device.check("hoard", new Uint8Array(1 << 20).length === 0);
    if (slot === 0x15) this.device.check("recurse", recurse(zero) === 0);
    if (slot === 0x16) read32(u64(1) << 51);
    if (slot === 0x17) this.overrun(zero);
    while (slot === 0x1c) {}
    while (slot === 0x1d) this.device.sleep(500);
  }

  private overrun(zero: u32): void {
    this.device.check("first", true, "a\u001bb");
    console.log(`zero is ${zero}`);
    const list = [1, 2];
    this.device.check("never", list[plusTwo(zero)] === 0);
  }
}

class Careless extends Plain {
  test(): void {
    const device = this.device;
    const memory = device.mapBar(0);
    device.check("past the end", true, hex(memory.read32(memory.size - 2)));
    device.check("no such BAR", true, hex(device.mapBar(5).read16(0)));
    device.check("too much DMA", true, hex(device.allocateDma(1 << 30).size));
    const ports = device.mapBar(1);
    ports.write8(0, 0);
    device.check("ports", ports.isIo, ports.readText(16, 14));
    const buffer = device.allocateDma(8);
    device.release();
    buffer.write32(0, 1);
    device.check('quotes " and \\ and ä', true, "a\nb");
  }
}

/** Makes an edu card assert its pin and walks away. */
class Deserter extends Plain {
  constructor(device: Device) {
    super(device);
    device.mapBar(0).write32(0x60, 1);
  }
}

class Masking extends Plain {
  registers!: Region;

  onInterrupt(_index: u32): bool {
    const causes = this.registers.read32(0x24);
    this.registers.write32(0x64, causes);
    return causes !== 0;
  }

  test(): void {
    this.registers = this.device.mapBar(0);
    const interrupt = this.device.requestInterrupt(this);
    this.device.check("can mask", interrupt.mask(true));
    this.registers.write32(0x60, 1);
    this.device.check("status", (this.device.func.config.read16(6) & 8) !== 0);
    this.device.check("held back", !interrupt.wait(50));
    interrupt.mask(false);
    this.device.check("let through", interrupt.wait());
  }
}

/** Has an Intel 82574L send its second MSI-X vector, after a sleep in D3hot. */
class SecondVector extends Plain {
  seen: u32 = 0;

  onInterrupt(index: u32): bool {
    this.seen |= 1 << index;
    return true;
  }

  test(): void {
    const device = this.device;
    const registers = device.mapBar(0);
    device.check("sleep", device.setPowerState(PowerState.D3Hot) && !device.setPowerState(PowerState.D1));
    device.check("wake", device.setPowerState(PowerState.D0));
    const interrupt = device.requestInterrupt(this, 3);
    interrupt.mask(true, 1);
    registers.write32(0xe4, 0x9); // IVAR: receive queue 0 has vector 1.
    registers.write32(0xd0, 1 << 20); // IMS
    registers.write32(0xc8, 1 << 20); // ICS
    device.check("held back", !interrupt.wait(50));
    interrupt.mask(false, 1);
    device.check("vector", interrupt.wait(), `${interrupt.kind} ${interrupt.count} ${this.seen}`);
  }
}

/** Takes several MSI vectors, and reports the capability's registers while they are connected. */
class ManyVectors extends Plain {
  test(): void {
    const func = this.device.func;
    const base = func.findCapability(0x05);
    const wide = (func.config.read16(base + 2) & 0x80) !== 0;
    if (wide) func.config.write(base + 8, 4, 0xdead);
    const interrupt: Interrupt = this.device.requestInterrupt(this, 3);
    const masked = interrupt.mask(true, 1);
    const dwords: string[] = [];
    for (let at = base; at < base + 16; at += 4) dwords.push(hex(func.config.read32(at), 8));
    this.device.check("msi", true, `${interrupt.count} ${masked} ${dwords.join(" ")}`);
  }
}

/** i6300esb's register 0x60 answers only to 16-bit accesses, and 0x68 only to 8-bit ones. */
class ExactWidths extends Plain {
  test(): void {
    const config = this.device.config;
    config.write16(0x60, 0x21);
    config.write8(0x68, 0x04);
    const seen = [config.read16(0x60), this.device.func.config.read16(0x60), config.read32(0x60), config.read8(0x68)];
    this.device.check("widths", true, seen.join(" "));
    config.write16(0x61, 0);
  }
}

/** Has an edu card write to an address of which it knows nothing. */
class Straying extends Plain {
  test(): void {
    const registers = this.device.mapBar(0);
    this.device.enableBusMastering();
    console.log('about to "stray"');
    registers.write32(0x80, 0x40000);
    registers.write32(0x88, 0x2010);
    registers.write32(0x90, 4);
    registers.write32(0x98, 3);
    this.device.check("copied", registers.waitFor(0x98, 1, 0, 10_000));
  }
}

register(
  "straying",
  byId(0x1234, 0x11e8).where((func: PciFunction): bool => slotOf(func) === 0x12),
  (device: Device): Driver => new Straying(device),
);
register("exact-widths", byId(0x8086, 0x25ab), (device: Device): Driver => new ExactWidths(device));
register(
  "panicking",
  byId(0x1b36, 0x0005),
  (device: Device): Driver => (slotOf(device.func) >= 0x10 ? new Panicking(device) : (new Careless(device) as Plain)),
);
register(
  "deserter",
  byId(0x1234, 0x11e8).where((func: PciFunction): bool => slotOf(func) === 0x10),
  (device: Device): Driver => new Deserter(device),
);
register(
  "masking",
  byId(0x1234, 0x11e8).where((func: PciFunction): bool => slotOf(func) === 0x11),
  (device: Device): Driver => new Masking(device),
);
register("second-vector", byId(0x8086, 0x10d3), (device: Device): Driver => new SecondVector(device));
register("many-vectors", byId(0x8086, 0x3420), (device: Device): Driver => new ManyVectors(device));
register("many-vectors", byId(0x1033, 0x0194), (device: Device): Driver => new ManyVectors(device));
