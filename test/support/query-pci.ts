// QEMU's own account of its PCI devices, and a report reduced to the same form.

import type { Report } from "../../scripts/protocol/report.ts";
import type { Qemu } from "./qemu.ts";

interface QmpRange {
  base: number;
  limit: number;
}

interface QmpDevice {
  bus: number;
  slot: number;
  function: number;
  id: { vendor: number; device: number };
  class_info: { class: number };
  regions: { bar: number; type: string; address: number; size: number; prefetch?: boolean; mem_type_64?: boolean }[];
  pci_bridge?: {
    bus: Record<"number" | "secondary" | "subordinate", number> &
      Record<"io_range" | "memory_range" | "prefetchable_range", QmpRange>;
    devices?: QmpDevice[];
  };
}

export interface Facts {
  address: string;
  parent: string | null;
  ids: string;
  class: string;
  /** `address` is null while the BAR does not decode. */
  bars: { index: number; kind: string; prefetchable: boolean; address: number | null; size: number }[];
  romSize: number | null;
  buses: number[] | null;
  windows: { kind: string; base: number; limit: number }[];
}

const ROM = 6;
const hex = (value: number, digits: number) => value.toString(16).padStart(digits, "0");

function flatten(device: QmpDevice, parent: string | null): Facts[] {
  const address = `0000:${hex(device.bus, 2)}:${hex(device.slot, 2)}.${device.function}`;
  const bus = device.pci_bridge?.bus;
  const ranges = bus ? { io: bus.io_range, memory: bus.memory_range, prefetchable: bus.prefetchable_range } : {};
  const facts: Facts = {
    address,
    parent,
    ids: `${hex(device.id.vendor, 4)}:${hex(device.id.device, 4)}`,
    class: hex(device.class_info.class, 4),
    bars: device.regions
      .filter((region) => region.bar !== ROM)
      .map((region) => ({
        index: region.bar,
        kind: region.type === "io" ? "io" : region.mem_type_64 ? "mem64" : "mem32",
        prefetchable: region.prefetch ?? false,
        address: region.address === -1 ? null : region.address,
        size: region.size,
      })),
    romSize: device.regions.find((region) => region.bar === ROM)?.size ?? null,
    buses: bus ? [bus.number, bus.secondary, bus.subordinate] : null,
    windows: Object.entries(ranges)
      .filter(([, range]) => range.base >= 0 && range.base <= range.limit)
      .map(([kind, { base, limit }]) => ({ kind, base, limit })),
  };
  return [facts, ...(device.pci_bridge?.devices ?? []).flatMap((child) => flatten(child, address))];
}

export async function queryPci(qemu: Qemu): Promise<Facts[]> {
  const buses: { devices: QmpDevice[] }[] = await qemu.qmp("query-pci");
  const all = buses.flatMap((bus) => bus.devices.flatMap((device) => flatten(device, null)));
  return all.sort((a, b) => (a.address < b.address ? -1 : 1));
}

export function factsOf({ functions }: Report): Facts[] {
  return functions.map((func) => {
    const command = (func.header.command as { flags: string[] }).flags;
    return {
      address: func.address,
      parent: func.parent,
      // QEMU shows what a virtual function's ID registers read.
      ids: func.physicalFunction ? "ffff:ffff" : `${func.vendorId}:${func.deviceId}`,
      class: func.classCode.slice(0, 4),
      bars: func.bars.map((bar) => ({
        ...bar,
        address:
          bar.address && command.includes(bar.kind === "io" ? "ioSpace" : "memorySpace") ? Number(bar.address) : null,
        size: Number(bar.size),
      })),
      romSize: func.rom && Number(func.rom.size),
      buses: func.bridge && [func.bridge.primary, func.bridge.secondary, func.bridge.subordinate],
      windows: (func.bridge?.windows ?? []).map(({ kind, base, limit }) => ({
        kind,
        base: Number(base),
        limit: Number(limit),
      })),
    };
  });
}
