// NVM Express. It sends one command, Identify Controller, and creates no I/O queue, so it cannot write to a disk.

import { byClass, Device, Driver, hex, Interrupt, PciFunction, Region, register } from "./api";

enum Nvme {
  Capabilities = 0x00,
  Configuration = 0x14,
  Status = 0x1c,
  AdminQueueSizes = 0x24,
  AdminSubmissions = 0x28,
  AdminCompletions = 0x30,
  Doorbells = 0x1000,
}

const ENABLE: u32 = 1; // In Configuration; the same bit of Status follows it once the controller is ready.
const ENTRY_SIZES: u32 = (6 << 16) | (4 << 20); // Commands of 64 bytes, completions of 16.
const SHUT_DOWN: u32 = 1 << 14;
const SHUTDOWN_STATUS: u32 = 3 << 2;
const SHUTDOWN_COMPLETE: u32 = 2 << 2;

const DMA_LIMIT_MS: u32 = 20;
const PAGE: u32 = 4096;
const QUEUE_ENTRIES: u32 = 2;
const IDENTIFY: u32 = 0x06;
const THE_CONTROLLER: u32 = 1;
/** In the last dword of a completion: the phase bit, which marks it as new, and above that the status. */
const PHASE: u32 = 1 << 16;

class NvmeDriver extends Driver {
  private registers: Region;
  private submissions: Region;
  private completions: Region;
  private identity: Region;
  private interrupt!: Interrupt;
  private limitMs: u32 = 0;
  private doorbellStride: u32 = 0;
  private completion: u32 = 0;

  constructor(private device: Device) {
    super();
    this.registers = device.mapBar(0);
    this.submissions = device.allocateDma(PAGE);
    this.completions = device.allocateDma(PAGE);
    this.identity = device.allocateDma(PAGE);
    this.interrupt = device.requestInterrupt(this);
    device.enableBusMastering();
  }

  onInterrupt(_index: u32): bool {
    if (this.completion !== 0 || (this.completions.read32(12) & PHASE) === 0) return false;
    this.completion = this.completions.read32(12);
    this.registers.write32(Nvme.Doorbells + this.doorbellStride, 1);
    return true;
  }

  test(): void {
    if (!this.device.check("ready", this.provokeInterrupt())) return;

    const arrived = this.interrupt.wait(5000);
    if (!this.interrupt.isPolled) this.device.check("interrupt", arrived, `by ${this.interrupt.kind}`);
    if (!arrived) this.onInterrupt(0);
    const passed = this.completion >> 16 === 1;
    const names = `serial ${this.identity.readText(4, 20)}, model ${this.identity.readText(24, 40)}`;
    const fault = this.completion === 0 ? "no answer" : `status 0x${hex(this.completion >> 17)}`;
    this.device.check("identify", passed, passed ? names : fault);
  }

  /** Sends the command. */
  provokeInterrupt(): bool {
    if (!this.restart()) return false;
    this.submissions.write32(0, IDENTIFY);
    this.submissions.write64(24, this.identity.address);
    this.submissions.write32(40, THE_CONTROLLER);
    this.registers.write32(Nvme.Doorbells, 1);
    return true;
  }

  provokeDma(): bool {
    return this.provokeInterrupt() && this.completions.waitFor(12, PHASE, PHASE, DMA_LIMIT_MS);
  }

  /** A drive that loses power without this notice counts an unsafe shutdown. */
  stop(): void {
    if (this.limitMs === 0) return;
    this.registers.write32(Nvme.Configuration, ENTRY_SIZES | ENABLE | SHUT_DOWN);
    this.registers.waitFor(Nvme.Status, SHUTDOWN_STATUS, SHUTDOWN_COMPLETE, 5000);
    this.switchTo(0);
  }

  /** Firmware may have left the controller running, with queues of its own. */
  private restart(): bool {
    const capabilities = this.registers.read64(Nvme.Capabilities);
    if (capabilities === u64.MAX_VALUE) return false;
    this.limitMs = 500 * max<u32>(u32(capabilities) >> 24, 1);
    this.doorbellStride = u32(4) << (u32(capabilities >> 32) & 0xf);
    if (!this.switchTo(0)) return false;
    this.registers.write32(Nvme.AdminQueueSizes, ((QUEUE_ENTRIES - 1) << 16) | (QUEUE_ENTRIES - 1));
    this.registers.write64(Nvme.AdminSubmissions, this.submissions.address);
    this.registers.write64(Nvme.AdminCompletions, this.completions.address);
    return this.switchTo(ENABLE);
  }

  private switchTo(enable: u32): bool {
    this.registers.write32(Nvme.Configuration, ENTRY_SIZES | enable);
    return this.registers.waitFor(Nvme.Status, ENABLE, enable, this.limitMs);
  }
}

/** A virtual function is offline until its parent gives it queues. */
function isPhysical(func: PciFunction): bool {
  return func.physical === null;
}

register("nvme", byClass(0x010802).where(isPhysical), (device: Device): Driver => new NvmeDriver(device));
