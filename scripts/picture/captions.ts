// What the boxes of the picture say.

import type { Bar, Bridge, Fields, Finding, PciFunction, Report } from "../protocol/report.ts";
import { shortAddress, sizeText } from "../protocol/words.ts";

export interface Caption {
  title: string;
  name?: string;
  details: string[];
}

/** A finding or a failed check. */
export interface Remark {
  address: string | null;
  severity: Finding["severity"];
  text: string;
}

const WINDOW_NAMES: Record<string, string> = { io: "I/O", memory: "Memory", prefetchable: "Prefetch" };

const byte = (value: number): string => value.toString(16).padStart(2, "0");

function barText({ index, kind, prefetchable, address, size }: Bar): string {
  return `BAR${index} ${kind}${prefetchable ? " prefetchable" : ""} ${size ? sizeText(size) : ""} at ${address ?? "no address"}`;
}

function rangeText({ kind, base, limit }: { kind: string; base: string; limit: string }): string {
  return `${WINDOW_NAMES[kind]} ${base}-${limit}`;
}

function bridgeLines({ secondary, subordinate, windows }: Bridge): string[] {
  const buses = secondary === subordinate ? `Bus ${byte(secondary)}` : `Buses ${byte(secondary)}-${byte(subordinate)}`;
  const size = (base: string, limit: string): string => sizeText(`${BigInt(limit) - BigInt(base) + 1n}`);
  return [buses, ...windows.map((window) => `${rangeText(window)} (${size(window.base, window.limit)})`)];
}

/** The speed and width of the link above a function. */
function linkText(func: PciFunction): string {
  const express = func.capabilities.find(({ id, extended }) => id === 0x10 && !extended)?.fields;
  const link = express?.linkStatus as Fields | undefined;
  const facesDown = /^(root port|downstream port|PCI to PCI Express)/.test(String(express?.portType));
  return link?.width && !facesDown ? `Link ${link.speed} x${link.width}` : "";
}

export function functionCaption(func: PciFunction): Caption {
  const { rom, bridge, physicalFunction } = func;
  const details = [
    physicalFunction ? `Virtual function of ${shortAddress(physicalFunction)}` : "",
    linkText(func),
    ...func.bars.map(barText),
    rom ? `ROM ${rom.size ? sizeText(rom.size) : ""} at ${rom.address ?? "no address"}` : "",
    ...(bridge ? bridgeLines(bridge) : []),
  ];
  return {
    title: `${shortAddress(func.address)} ${func.className ?? `Class ${func.classCode}`}`,
    name: [func.vendorName, func.deviceName, `[${func.vendorId}:${func.deviceId}]`].filter(Boolean).join(" "),
    details: details.filter(Boolean),
  };
}

/** `name` is the segment and the bus, as in `0000:00`. */
export function rootCaption(name: string, { roots }: Report): Caption {
  const [segment, bus] = name.split(":").map((part) => Number.parseInt(part, 16));
  const windows = roots.find((root) => root.segment === segment && root.bus === bus)?.windows ?? [];
  return { title: `Root bus ${name}`, details: windows.map(rangeText) };
}

export function remarksOf({ selftest, findings, checks = [] }: Report): Remark[] {
  const failures = selftest
    .filter(({ passed }) => !passed)
    .map(
      ({ address, driver, test, detail }): Remark => ({
        address,
        severity: "error",
        text: `FAIL ${driver} ${test}${detail && `: ${detail}`}`,
      }),
    );
  return [
    ...failures,
    ...checks
      .filter(({ result }) => result === "fail")
      .map(({ address, rule }): Remark => ({ address, severity: "error", text: `FAIL ${rule}` })),
    ...findings.map(({ address, severity, code, message }) => ({ address, severity, text: `${code}: ${message}` })),
  ];
}
