// The Serial Port Console Redirection table, in which a server's firmware names its remote console.

import { SerialPort, TOP_BAUD } from "../hw/uart";
import { littleEndian } from "../util/bytes";
import { findTable } from "./acpi";
import { genericAddress } from "./generic-address";

const INTERFACE_TYPE: i32 = 36;
const BASE_ADDRESS: i32 = 40;
const BAUD_CODE: i32 = 58;
/** Reserved as 0 before revision 3, and missing before revision 4. */
const CLOCK_HZ: i32 = 76;
const PRECISE_BAUD: i32 = 80;

/** A 16550, a 16450, and a 16550 whose registers are as wide as its address says. */
const KNOWN_TYPES: StaticArray<u8> = [0x00, 0x01, 0x12];
/** By their code. 0 stands for the speed that the port has. */
const BAUDS: StaticArray<u32> = [0, 0, 0, 9600, 19_200, 0, 57_600, 115_200];

/** A UART in memory seldom has the PC's clock. Unless the table names the clock, firmware's divisor is the right one. */
function divisorOf(table: Uint8Array, isIo: bool): u32 {
  const code = i32(littleEndian(table, BAUD_CODE, 1));
  const precise = littleEndian(table, PRECISE_BAUD, 4);
  const baud = precise !== 0 || code >= BAUDS.length ? precise : u64(BAUDS[code]);
  const clock = littleEndian(table, CLOCK_HZ, 4);
  const top = clock === 0 && isIo ? u64(TOP_BAUD) : clock / 16;
  return baud === 0 || top / baud >= 0xffff ? 0 : u32((top + baud / 2) / baud);
}

/** Null without the table, if redirection is off, or for another kind of UART. */
export function redirectedConsole(): SerialPort | null {
  const table = findTable("SPCR");
  if (table === null || !KNOWN_TYPES.includes(u8(littleEndian(table, INTERFACE_TYPE, 1)))) return null;
  const base = genericAddress(table, BASE_ADDRESS);
  if (base === null) return null;
  const port = new SerialPort(base.address, divisorOf(table, base.isIo));
  if (base.isIo) return port;
  const spacing: u32 = base.bits === 32 ? 4 : base.bits === 16 ? 2 : 1;
  port.width = base.accessBytes !== 0 ? base.accessBytes : spacing;
  port.stride = max(spacing, port.width);
  return port;
}
