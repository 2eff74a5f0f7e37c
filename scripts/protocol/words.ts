// How the host's messages and pictures name things, as the kernel's text report does.

import type { PciFunction } from "./report.ts";

export function shortAddress(address: string): string {
  return address.replace(/^0000:/, "");
}

/** `0x100000` is `1M`. */
export function sizeText(size: string): string {
  let value = BigInt(size);
  let unit = 0;
  for (; value !== 0n && value % 1024n === 0n; unit++) value /= 1024n;
  return `${value}${["", "K", "M", "G", "T", "P", "E"][unit]}`;
}

export function deviceText({ vendorId, deviceId, deviceName, className }: PciFunction): string {
  return `${deviceName ?? className ?? "Device"} [${vendorId}:${deviceId}]`;
}
