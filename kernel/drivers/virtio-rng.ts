// The virtio entropy device, through the modern interface and one split virtqueue.

import { byIds, Device, Driver, hex, Interrupt, PciFunction, Region, register } from "./api";

/** Each vendor-specific capability points at one of these: type at +3, BAR at +4, offset at +8, length at +12. */
enum Structure {
  Common = 1,
  Notify = 2,
  Isr = 3,
}

enum Common {
  OfferedSelect = 0,
  Offered = 4,
  AcceptedSelect = 8,
  Accepted = 12,
  Status = 20,
  QueueSelect = 22,
  QueueSize = 24,
  QueueVector = 26,
  QueueEnable = 28,
  QueueNotifyOffset = 30,
  Descriptors = 32,
  AvailableRing = 40,
  UsedRing = 48,
}

/** Where the parts of a queue with one entry lie in its page. */
enum Queue {
  Descriptor = 0x000,
  Available = 0x100,
  Used = 0x200,
  Data = 0x300,
}

const VENDOR_SPECIFIC: u32 = 0x09;
const FOUND: u32 = 1 | 2; // Status: ACKNOWLEDGE and DRIVER.
const DRIVER_OK: u32 = 4;
const FEATURES_OK: u32 = 8;
const MODERN_FEATURES: u32 = 0b11; // Features 32 and 33: VERSION_1 and ACCESS_PLATFORM.
const DEVICE_WRITES: u32 = 2;
const WANTED_BYTES: u32 = 32;
const ONE_USED: u32 = 1 << 16; // The used ring's index, above its flags.
const DMA_LIMIT_MS: u32 = 20;

/** The offset of the capability for a structure, or 0. */
function findStructure(func: PciFunction, type: Structure): u32 {
  for (let i = 0; i < func.capabilities.length; i++) {
    const capability = func.capabilities[i];
    if (capability.extended || capability.id !== VENDOR_SPECIFIC) continue;
    if (func.config.read8(capability.offset + 3) === type) return capability.offset;
  }
  return 0;
}

function mapStructure(device: Device, type: Structure): Region {
  const config = device.config;
  const at = findStructure(device.func, type);
  return device.mapBar(config.read8(at + 4)).slice(config.read32(at + 8), config.read32(at + 12));
}

class EntropyDriver extends Driver {
  private common: Region;
  private notify: Region;
  private isr: Region;
  private queue: Region;
  private interrupt!: Interrupt;

  constructor(private device: Device) {
    super();
    this.common = mapStructure(device, Structure.Common);
    this.notify = mapStructure(device, Structure.Notify);
    this.isr = mapStructure(device, Structure.Isr);
    this.queue = device.allocateDma(Queue.Data + WANTED_BYTES);
    this.interrupt = device.requestInterrupt(this);
    device.enableBusMastering();
  }

  /** Reading the ISR silences the pin. With MSI-X it is not used. */
  onInterrupt(_index: u32): bool {
    return this.interrupt.kind === "msix" || this.isr.read8(0) !== 0;
  }

  test(): void {
    if (!this.device.check("features", this.provokeInterrupt())) return;

    const arrived = this.interrupt.wait(5000);
    if (!this.interrupt.isPolled) this.device.check("interrupt", arrived, `by ${this.interrupt.kind}`);
    this.isr.read8(0); // In case it never arrived: others share the line.
    const length = this.queue.read16(Queue.Used + 2) === 1 ? min(this.queue.read32(Queue.Used + 8), WANTED_BYTES) : 0;
    let bytes = "";
    for (let i: u32 = 0; i < length; i++) bytes += hex(this.queue.read8(Queue.Data + i), 2);
    this.device.check("random", length > 0, length > 0 ? bytes : "no bytes came");
  }

  /** Asks for the bytes. */
  provokeInterrupt(): bool {
    if (!this.negotiate()) return false;
    this.startQueue();
    this.queue.write64(Queue.Descriptor, this.queue.address + Queue.Data);
    this.queue.write32(Queue.Descriptor + 8, WANTED_BYTES);
    this.queue.write16(Queue.Descriptor + 12, DEVICE_WRITES);
    this.queue.write16(Queue.Available + 2, 1);
    const multiplier = this.device.config.read32(findStructure(this.device.func, Structure.Notify) + 16);
    this.notify.write16(u64(this.common.read16(Common.QueueNotifyOffset)) * multiplier, 0);
    return true;
  }

  provokeDma(): bool {
    return this.provokeInterrupt() && this.queue.waitFor(Queue.Used, ONE_USED, ONE_USED, DMA_LIMIT_MS);
  }

  stop(): void {
    this.reset();
  }

  private reset(): bool {
    this.common.write8(Common.Status, 0);
    for (let waited = 0; waited < 1000 && this.common.size > 0 && this.common.read8(Common.Status) !== 0; waited++)
      this.device.sleep(1);
    return this.common.read8(Common.Status) === 0;
  }

  private negotiate(): bool {
    if (!this.reset()) return false;
    this.common.write8(Common.Status, FOUND);
    this.common.write32(Common.OfferedSelect, 1);
    this.common.write32(Common.AcceptedSelect, 1);
    this.common.write32(Common.Accepted, this.common.read32(Common.Offered) & MODERN_FEATURES);
    this.common.write8(Common.Status, FOUND | FEATURES_OK);
    return this.common.read8(Common.Status) === (FOUND | FEATURES_OK);
  }

  private startQueue(): void {
    this.common.write16(Common.QueueSelect, 0);
    this.common.write16(Common.QueueSize, 1);
    if (this.interrupt.kind === "msix") this.common.write16(Common.QueueVector, 0);
    this.common.write64(Common.Descriptors, this.queue.address + Queue.Descriptor);
    this.common.write64(Common.AvailableRing, this.queue.address + Queue.Available);
    this.common.write64(Common.UsedRing, this.queue.address + Queue.Used);
    this.common.write16(Common.QueueEnable, 1);
    this.common.write8(Common.Status, FOUND | FEATURES_OK | DRIVER_OK);
  }
}

function isModern(func: PciFunction): bool {
  return (
    findStructure(func, Structure.Common) !== 0 &&
    findStructure(func, Structure.Notify) !== 0 &&
    findStructure(func, Structure.Isr) !== 0
  );
}

register(
  "virtio-rng",
  byIds(0x1af4, [0x1005, 0x1044]).where(isModern),
  (device: Device): Driver => new EntropyDriver(device),
);
