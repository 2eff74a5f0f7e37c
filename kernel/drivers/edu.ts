// QEMU's teaching device: it computes factorials, raises interrupts on request, and copies memory by DMA.

import { byId, Device, Driver, hex, Interrupt, Region, register } from "./api";

enum Edu {
  Id = 0x00,
  Factorial = 0x08,
  Status = 0x20,
  Causes = 0x24,
  Raise = 0x60,
  Acknowledge = 0x64,
  DmaSource = 0x80,
  DmaTarget = 0x88,
  DmaCount = 0x90,
  DmaCommand = 0x98,
}

const BUSY: u32 = 1; // In Status, and in DmaCommand, where writing it starts a copy.
const TO_RAM: u32 = 2;
const CARD_MEMORY: u64 = 0x40000;
const DMA_ADDRESS_BITS: u32 = 28;
const BLOCK: u32 = 256;
const UNTOUCHED: u32 = 0x5a5a5a5a;

class EduDriver extends Driver {
  private registers: Region;
  private buffer: Region;
  private interrupt!: Interrupt;

  constructor(private device: Device) {
    super();
    this.registers = device.mapBar(0);
    this.buffer = device.allocateDma(2 * BLOCK, DMA_ADDRESS_BITS);
    this.interrupt = device.requestInterrupt(this);
    device.enableBusMastering();
  }

  onInterrupt(_index: u32): bool {
    const causes = this.registers.read32(Edu.Causes);
    this.registers.write32(Edu.Acknowledge, causes);
    return causes !== 0;
  }

  test(): void {
    const id = this.registers.read32(Edu.Id);
    if (!this.device.check("id", (id & 0xffff) === 0xed, `0x${hex(id, 8)}`)) return;

    this.registers.write32(Edu.Factorial, 12);
    const result = this.registers.waitFor(Edu.Status, BUSY, 0) ? this.registers.read32(Edu.Factorial) : 0;
    this.device.check("factorial", result === 479001600, `12! = ${result}`);

    if (!this.interrupt.isPolled) {
      this.registers.write32(Edu.Raise, 1);
      this.device.check("interrupt", this.interrupt.wait(), `by ${this.interrupt.kind}`);
      this.registers.write32(Edu.Acknowledge, 1); // In case it never arrived: others share the line.
    }

    for (let at: u32 = 0; at < BLOCK; at += 4) this.buffer.write32(at, ~at * 0x9e3779b1);
    let same =
      this.copy(this.buffer.address, CARD_MEMORY, 0) && this.copy(CARD_MEMORY, this.buffer.address + BLOCK, TO_RAM);
    for (let at: u32 = 0; at < BLOCK; at += 4) same = same && this.buffer.read32(BLOCK + at) === this.buffer.read32(at);
    this.device.check("dma", same, `${BLOCK} bytes to the card and back`);
  }

  provokeInterrupt(): bool {
    this.registers.write32(Edu.Raise, 1);
    return true;
  }

  provokeDma(): bool {
    this.buffer.write32(0, UNTOUCHED);
    return this.copy(CARD_MEMORY, this.buffer.address, TO_RAM) && this.buffer.read32(0) !== UNTOUCHED;
  }

  private copy(source: u64, target: u64, direction: u32): bool {
    this.registers.write32(Edu.DmaSource, u32(source));
    this.registers.write32(Edu.DmaTarget, u32(target));
    this.registers.write32(Edu.DmaCount, BLOCK);
    this.registers.write32(Edu.DmaCommand, BUSY | direction);
    return this.registers.waitFor(Edu.DmaCommand, BUSY, 0);
  }
}

register("edu", byId(0x1234, 0x11e8), (device: Device): Driver => new EduDriver(device));
