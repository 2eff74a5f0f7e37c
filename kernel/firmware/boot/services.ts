// Calls to UEFI's boot services. An object's address holds only until the next allocation, which may move the heap.

import { bootInformation, callFirmware, physicalAddress } from "../../hw/boot";
import { read64 } from "../../hw/physical";

const BOOT_SERVICES: u64 = 96;

/** Where each function is in the table of boot services. */
export enum Service {
  AllocatePages = 40,
  GetMemoryMap = 56,
  HandleProtocol = 152,
  LocateHandle = 176,
  ExitBootServices = 232,
}

/** A GUID as it lies in memory: its first three groups, in reverse, and then its last eight bytes, in reverse. */
export type Guid = StaticArray<u64>;

export const LOADED_IMAGE: Guid = [0x11d2_9562_5b1b31a1, 0x3b7269c9a0003f8e];

export function imageHandle(): u64 {
  return read64(bootInformation());
}

export function systemTable(): u64 {
  return read64(bootInformation() + 8);
}

/** `buffer` is a string, a StaticArray or an ArrayBuffer. */
export function addressOf<T>(buffer: T): u64 {
  return physicalAddress(changetype<usize>(buffer));
}

/** Returns the status, which is 0 for success. */
export function callService(service: Service, a: u64, b: u64, c: u64 = 0, d: u64 = 0, e: u64 = 0): u64 {
  return callFirmware(read64(read64(systemTable() + BOOT_SERVICES) + service), a, b, c, d, e);
}

/** The address of the handle's interface, or 0. */
export function protocolOf(handle: u64, protocol: Guid): u64 {
  const found = new StaticArray<u64>(1);
  return callService(Service.HandleProtocol, handle, addressOf(protocol), addressOf(found)) === 0 ? found[0] : 0;
}
