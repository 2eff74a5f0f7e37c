// Every way of dying ends here. Nothing in this file allocates.

import { scene } from "../drivers/scene";
import { halt } from "../hw/cpu";
import { beginLog, endLog, Status } from "../hw/log";
import { out } from "../hw/output";
import { writeUart } from "../hw/uart";
import { showOnScreen, Text } from "./pager";

/** Starts in the order of wasm_rt_trap_t in boot/include/wasm-rt.h. */
export enum Cause {
  Unreachable,
  OutOfBounds,
  DivisionByZero,
  IntegerOverflow,
  InvalidConversion,
  BadIndirectCall,
  StackExhausted,
  OutOfMemory,
  CpuException,
  Abort,
  BadMemoryMap,
  Firmware,
}

const DESCRIPTIONS: StaticArray<string> = [
  "wasm trap: unreachable code ran",
  "wasm trap: memory access out of bounds",
  "wasm trap: integer division by zero",
  "wasm trap: integer overflow",
  "wasm trap: invalid conversion to an integer",
  "wasm trap: invalid indirect call",
  "stack exhausted: calls are nested too deeply",
  "out of memory",
  "CPU exception",
  "abort",
  "the boot memory map is unusable",
  "firmware fault",
];
const PAGE_FAULT: u32 = 14;

class Death extends Text {
  cause: Cause = Cause.Abort;
  vector: u32 = 0;
  instruction: u64 = 0;
  accessed: u64 = 0;
  message: string | null = null;
  file: string | null = null;
  line: u32 = 0;

  write(): void {
    writePanic();
  }
}

const death: Death = new Death();

function writePanic(): void {
  out.freshLine().text("tspci: panic: ").text(DESCRIPTIONS[death.cause]);
  if (death.cause === Cause.CpuException) {
    out.text(": vector ").decimal(death.vector).text(" at address 0x").hex(death.instruction);
    if (death.vector === PAGE_FAULT) out.text(", a page fault on 0x").hex(death.accessed);
  }
  const message = death.message;
  if (message !== null) out.text(": ").printable(message);
  if (scene.driver !== null) writeDriver();
  else writePlace(death.file, death.line);
  out.newline();
}

function writePlace(file: string | null, line: u32): void {
  if (file !== null) out.text(" at ").printable(file).text(":").decimal(line);
}

/** A panic is one line, so the notes follow it after tabs. */
function writeDriver(): void {
  writePlace(scene.file, scene.line);
  out.text(", in ").printable(scene.driver!);
  for (let i = 0; i < scene.notes.length; i++) out.text("\t").printable(scene.notes[i]);
}

function die(): void {
  out.redirect(writeUart);
  beginLog();
  writePanic();
  out.flush();
  endLog(Status.Panic);
  showOnScreen(death, null);
  halt();
}

/** For a machine that the kernel cannot run on. */
export function giveUp(cause: Cause, message: string): void {
  death.cause = cause;
  death.message = message;
  die();
}

/** Called from outside, after a trap or a CPU exception. */
export function panic(cause: Cause, vector: u32, instruction: u64, accessed: u64): void {
  death.cause = cause;
  death.vector = vector;
  death.instruction = instruction;
  death.accessed = accessed;
  die();
}

/** Called from outside, when AssemblyScript asks to abort: for `throw`, a failed `assert` or an index out of range. */
export function aborted(message: string | null, file: string | null, line: u32): void {
  death.message = message;
  death.file = file;
  death.line = line;
  die();
}
