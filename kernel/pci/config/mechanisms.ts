// The three ways in which x86 machines reach config space. `bytes` is 1, 2 or 4, and `offset` a multiple of it.

import { EcamRegion } from "../../firmware/mcfg";
import { readMemory, writeMemory } from "../../hw/physical";
import { inb, inl, outb, outl, readPort, writePort } from "../../hw/ports";
import { Address, busOf, deviceOf, functionOf } from "./address";

const CONFIG_ADDRESS: u16 = 0xcf8;
const CONFIG_DATA: u16 = 0xcfc;
const ENABLE: u32 = 0x80000000;

export function hasMechanism1(): bool {
  const saved = inl(CONFIG_ADDRESS);
  outl(CONFIG_ADDRESS, ENABLE);
  const works = inl(CONFIG_ADDRESS) === ENABLE;
  outl(CONFIG_ADDRESS, saved);
  return works;
}

/**
 * Selects a register and returns the port that holds its data. A narrow access goes to its own bytes of the data
 * port: writing a whole dword back would clear the status bits next to it.
 *
 *     31     23   16 15    11 10       8 7        2
 *   | enable |  bus  | device | function | register | 00 |
 */
function select1(address: Address, offset: u32): u16 {
  outl(CONFIG_ADDRESS, ENABLE | ((u32(address) & 0xffff) << 8) | (offset & 0xfc));
  return CONFIG_DATA + u16(offset & 3);
}

export function readMechanism1(address: Address, offset: u32, bytes: u32): u32 {
  return readPort(select1(address, offset), bytes);
}

export function writeMechanism1(address: Address, offset: u32, bytes: u32, value: u32): void {
  writePort(select1(address, offset), bytes, value);
}

// Mechanism #2 shows 16 devices of one bus in the ports from 0xc000, for as long as a key is set.
export const MECHANISM_2_DEVICES: u32 = 16;
const SPACE_ENABLE: u16 = 0xcf8;
const FORWARD: u16 = 0xcfa;
const KEY: u32 = 0xf0;

/** Meaningful only where mechanism #1 is absent, which uses the same ports. */
export function hasMechanism2(): bool {
  outb(SPACE_ENABLE, 0);
  outb(FORWARD, 0);
  return inb(SPACE_ENABLE) === 0 && inb(FORWARD) === 0;
}

function select2(address: Address, offset: u32): u16 {
  outb(SPACE_ENABLE, u8(KEY | (functionOf(address) << 1)));
  outb(FORWARD, u8(busOf(address)));
  return u16(0xc000 | (deviceOf(address) << 8) | offset);
}

export function readMechanism2(address: Address, offset: u32, bytes: u32): u32 {
  const value = readPort(select2(address, offset), bytes);
  outb(SPACE_ENABLE, 0);
  return value;
}

export function writeMechanism2(address: Address, offset: u32, bytes: u32, value: u32): void {
  writePort(select2(address, offset), bytes, value);
  outb(SPACE_ENABLE, 0);
}

/** Added, not ORed: a region of 64 buses need only be aligned to 64 MiB. */
function locate(region: EcamRegion, address: Address, offset: u32): u64 {
  return region.base + ((address & 0xffff) << 12) + offset;
}

export function readEcam(region: EcamRegion, address: Address, offset: u32, bytes: u32): u32 {
  return readMemory(locate(region, address, offset), bytes);
}

export function writeEcam(region: EcamRegion, address: Address, offset: u32, bytes: u32, value: u32): void {
  writeMemory(locate(region, address, offset), bytes, value);
}
