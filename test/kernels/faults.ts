// A kernel that oversteps the bounds which the MMU guards. Its last option says how.

import { bootDescription } from "../../kernel/firmware/boot/loader";
import { beginLog, endLog, Status } from "../../kernel/hw/log";
import { out } from "../../kernel/hw/output";

export { aborted, panic } from "../../kernel/report/panic";
export { findRam } from "../../kernel/run/ram";

function deeper(depth: u32): u32 {
  return depth === u32.MAX_VALUE ? 0 : (deeper(depth + 1) ^ load<u32>(depth & 0xff)) * 3;
}

export function main(): void {
  const words = bootDescription().commandLine.split(" ");
  const fault = words[words.length - 1];
  if (words.includes("grown")) memory.grow(37);
  const end = usize(memory.size()) << 16;
  beginLog();
  out.decimal(load<u8>(end - 1)).newline();
  if (fault === "load") out.decimal(load<u8>(end));
  if (fault === "store") store<u32>(end - 2, 1);
  if (fault === "far") out.decimal(load<u32>(~end, 0x7ffffff0));
  if (fault === "fill") memory.fill(end - 0x100, 0, 0x101 + words.length);
  if (fault === "recurse") out.decimal(deeper(0));
  endLog(Status.Done);
}
