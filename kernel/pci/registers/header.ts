// The registers of header types 0, 1 and 2. BARs are in bars.ts, and bridge windows in bridge.ts.

import { choice, decimal, Field, flag, flags, hexadecimal, Register } from "./register";
import { View } from "./view";

export enum HeaderType {
  Device,
  Bridge,
  CardBus,
}

export const HEADER_SIZE: u32 = 0x40;
export const ID_OFFSET: u32 = 0x00;
export const CLASS_OFFSET: u32 = 0x08;
export const HEADER_TYPE_OFFSET: u32 = 0x0e;
export const MULTIFUNCTION: u32 = 0x80;
export const INTERRUPT_LINE_OFFSET: u32 = 0x3c;
export const INTERRUPT_PIN_OFFSET: u32 = 0x3d;

export const IO_SPACE: u32 = 1 << 0;
export const MEMORY_SPACE: u32 = 1 << 1;
export const BUS_MASTER: u32 = 1 << 2;
export const INTERRUPT_DISABLE: u32 = 1 << 10;
export const DECODE: u32 = IO_SPACE | MEMORY_SPACE;

export const COMMAND = new Register("command", 0x04, 16, [
  flags([
    flag("ioSpace", ctz(IO_SPACE)),
    flag("memorySpace", ctz(MEMORY_SPACE)),
    flag("busMaster", ctz(BUS_MASTER)),
    flag("specialCycles", 3),
    flag("writeAndInvalidate", 4),
    flag("vgaPaletteSnoop", 5),
    flag("parityResponse", 6),
    flag("stepping", 7),
    flag("serr", 8),
    flag("fastBackToBack", 9),
    flag("interruptDisable", ctz(INTERRUPT_DISABLE)),
  ]),
]);

export const INTERRUPT_STATUS = flag("interrupt", 3);
export const HAS_CAPABILITIES = flag("capabilityList", 4);
const CAPABLE_66_MHZ = flag("capable66MHz", 5);
const FAST_BACK_TO_BACK = flag("fastBackToBack", 7);
const DEVSEL_TIMING = choice("devselTiming", 9, 10, ["fast", "medium", "slow"]);
export const RECEIVED_MASTER_ABORT = flag("receivedMasterAbort", 13);

/** Write 1 to clear. Bit 14 has another meaning on a bridge's secondary side. */
function errorBits(systemError: string): Field {
  const aborts = [flag("signaledTargetAbort", 11), flag("receivedTargetAbort", 12), RECEIVED_MASTER_ABORT];
  const others = [flag("masterDataParityError", 8), flag(systemError, 14), flag("detectedParityError", 15)];
  return flags(aborts.concat(others), "errors");
}

export const STATUS_ERRORS = errorBits("signaledSystemError");
export const STATUS = new Register("status", 0x06, 16, [
  flags(
    [flag("immediateReadiness", 0), HAS_CAPABILITIES, CAPABLE_66_MHZ, flag("userDefinable", 6), FAST_BACK_TO_BACK],
    "features",
  ),
  DEVSEL_TIMING,
  INTERRUPT_STATUS,
  STATUS_ERRORS,
]);

export const SECONDARY_ERRORS = errorBits("receivedSystemError");
export const SECONDARY_STATUS = new Register("secondaryStatus", 0x1e, 16, [
  flags([CAPABLE_66_MHZ, FAST_BACK_TO_BACK], "features"),
  DEVSEL_TIMING,
  SECONDARY_ERRORS,
]);
export const CARDBUS_SECONDARY_STATUS = new Register("secondaryStatus", 0x16, 16, SECONDARY_STATUS.fields);

const TIMING = new Register("timing", 0x0c, 16, [
  decimal("cacheLineBytes", 0, 7, (dwords: u64): u64 => dwords * 4),
  decimal("latencyTimer", 8, 15),
]);

export const BIST_CAPABLE = flag("capable", 7);
export const BIST_RUNNING = flag("running", 6);
export const BIST_CODE = decimal("completionCode", 0, 3);
export const BIST = new Register("bist", 0x0f, 8, [BIST_CAPABLE, BIST_RUNNING, BIST_CODE]);

function quarterMicroseconds(raw: u64): u64 {
  return raw * 250;
}

const DEVICE_REGISTERS: Register[] = [
  new Register("cardBus", 0x28, 32, [hexadecimal("cisPointer", 0, 31)]),
  new Register("arbitration", 0x3e, 16, [
    decimal("minGrantNs", 0, 7, quarterMicroseconds),
    decimal("maxLatencyNs", 8, 15, quarterMicroseconds),
  ]),
];

const SECONDARY_TIMING = new Register("secondaryTiming", 0x1b, 8, [decimal("secondaryLatencyTimer", 0, 7)]);

export const ISA_ENABLE = flag("isa", 2);
export const VGA_ENABLE = flag("vga", 3);
export const VGA_16_BIT = flag("vga16", 4);
export const DISCARD_TIMER_STATUS = flag("discardTimerStatus", 10);
const PARITY_RESPONSE = flag("parityResponse", 0);
const SERR = flag("serr", 1);
const MASTER_ABORT_MODE = flag("masterAbortMode", 5);
const SECONDARY_RESET = flag("secondaryReset", 6);

export const BRIDGE_CONTROL = new Register("bridgeControl", 0x3e, 16, [
  flags([
    PARITY_RESPONSE,
    SERR,
    ISA_ENABLE,
    VGA_ENABLE,
    VGA_16_BIT,
    MASTER_ABORT_MODE,
    SECONDARY_RESET,
    FAST_BACK_TO_BACK,
    flag("primaryDiscardTimeout", 8),
    flag("secondaryDiscardTimeout", 9),
    DISCARD_TIMER_STATUS,
    flag("discardTimerSerr", 11),
  ]),
]);

export const PREFETCH_WINDOW_0 = flag("prefetchWindow0", 8);
export const PREFETCH_WINDOW_1 = flag("prefetchWindow1", 9);

const CARDBUS_CONTROL = new Register("bridgeControl", 0x3e, 16, [
  flags([
    PARITY_RESPONSE,
    SERR,
    ISA_ENABLE,
    VGA_ENABLE,
    MASTER_ABORT_MODE,
    SECONDARY_RESET,
    flag("isaInterrupts", 7),
    PREFETCH_WINDOW_0,
    PREFETCH_WINDOW_1,
    flag("writePosting", 10),
  ]),
]);
const CARDBUS_LEGACY_MODE = new Register("legacyMode", 0x44, 32, [hexadecimal("legacyModeBase", 0, 31)]);

export function isBridgeHeader(view: View): bool {
  return (view.config.read8(HEADER_TYPE_OFFSET) & ~MULTIFUNCTION) === HeaderType.Bridge;
}

export function showHeader(view: View, type: u32): void {
  view.nest(COMMAND);
  view.nest(STATUS);
  view.show(TIMING);
  view.nest(BIST);
  if (type === HeaderType.Device) view.showAll(DEVICE_REGISTERS);
  if (type === HeaderType.Bridge) {
    view.show(SECONDARY_TIMING);
    view.nest(SECONDARY_STATUS);
    view.nest(BRIDGE_CONTROL);
  }
  if (type === HeaderType.CardBus) {
    view.show(SECONDARY_TIMING);
    view.nest(CARDBUS_SECONDARY_STATUS);
    view.nest(CARDBUS_CONTROL);
    view.show(CARDBUS_LEGACY_MODE);
  }
}
