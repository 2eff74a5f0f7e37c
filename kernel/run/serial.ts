// The value of the option `serial=`.

import { isAddressable } from "../hw/cpu";
import { SerialPort, TOP_BAUD } from "../hw/uart";
import { parseNumber } from "../util/parse";

export const SERIAL_SYNTAX: string =
  "expected com1 to com4, 0xPORT, mmio:0xADDRESS or mmio32:0xADDRESS, and then perhaps a speed such as ,9600 that divides 115200";

const NAMES: string[] = ["com1", "com2", "com3", "com4"];
const PORTS: StaticArray<u16> = [0x3f8, 0x2f8, 0x3e8, 0x2e8];
const REGISTERS: u64 = 8;

function parsePlace(text: string): SerialPort | null {
  if (NAMES.includes(text)) return new SerialPort(PORTS[NAMES.indexOf(text)], 1);
  const width: u32 = text.startsWith("mmio32:") ? 4 : text.startsWith("mmio:") ? 1 : 0;
  const digits = width === 0 ? text : text.substring(text.indexOf(":") + 1);
  const address = digits.startsWith("0x") ? parseNumber(digits) : null;
  if (address === null || address.value === 0) return null;
  if (width === 0) return address.value <= 0x10000 - REGISTERS ? new SerialPort(address.value, 1) : null;
  if (address.value % width !== 0 || !isAddressable(address.value, REGISTERS * width)) return null;
  // Its clock is unknown, so by default it keeps its speed.
  const port = new SerialPort(address.value, 0);
  port.width = width;
  port.stride = width;
  return port;
}

/** Null if the text is not as SERIAL_SYNTAX says. */
export function parseSerial(text: string): SerialPort | null {
  const comma = text.indexOf(",");
  const port = parsePlace(comma < 0 ? text : text.substring(0, comma));
  if (port === null || comma < 0) return port;
  const baud = parseNumber(text.substring(comma + 1));
  if (baud === null || baud.value < 2 || TOP_BAUD % baud.value !== 0) return null;
  port.divisor = u32(TOP_BAUD / baud.value);
  return port;
}
