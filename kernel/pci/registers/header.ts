// The registers of the header that the driver acts on. header-layout.ts has the rest.

import { RO, RO_STATE, RW, RW1C, TRIGGER } from "./attributes";
import { choice, decimal, Field, flag, flags, reserved } from "./field";
import { Register } from "./register";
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
export const SERR_ENABLE: u32 = 1 << 8;
export const INTERRUPT_DISABLE: u32 = 1 << 10;
export const DECODE: u32 = IO_SPACE | MEMORY_SPACE;
/** In Status, one that was signalled; in Secondary Status, one that was received. */
export const SYSTEM_ERROR: u32 = 1 << 14;

export const PALETTE_SNOOP = flag("vgaPaletteSnoop", 5);
export const STEPPING = flag("stepping", 7);
export const USES_FAST_BACK_TO_BACK = flag("fastBackToBack", 9);
export const COMMAND = new Register("command", 0x04, 16, RW, [
  flags([
    flag("ioSpace", ctz(IO_SPACE)),
    flag("memorySpace", ctz(MEMORY_SPACE)),
    flag("busMaster", ctz(BUS_MASTER)),
    flag("specialCycles", 3),
    flag("writeAndInvalidate", 4),
    PALETTE_SNOOP,
    flag("parityResponse", 6),
    STEPPING,
    flag("serr", ctz(SERR_ENABLE)),
    USES_FAST_BACK_TO_BACK,
    flag("interruptDisable", ctz(INTERRUPT_DISABLE)),
  ]),
  reserved(11, 15),
]);

export const INTERRUPT_STATUS = flag("interrupt", 3).is(RO_STATE.resetTo(0));
export const HAS_CAPABILITIES = flag("capabilityList", 4);
export const CAPABLE_66_MHZ = flag("capable66MHz", 5);
const FAST_BACK_TO_BACK = flag("fastBackToBack", 7);
export const USER_DEFINABLE = flag("userDefinable", 6);
export const DEVSEL_TIMING = choice("devselTiming", 9, 10, ["fast", "medium", "slow"]);
export const RECEIVED_MASTER_ABORT = flag("receivedMasterAbort", 13);

/** Bit 14 has another meaning on a bridge's secondary side. */
function errorBits(systemError: string): Field {
  const aborts = [flag("signaledTargetAbort", 11), flag("receivedTargetAbort", 12), RECEIVED_MASTER_ABORT];
  const others = [
    flag("masterDataParityError", 8),
    flag(systemError, ctz(SYSTEM_ERROR)),
    flag("detectedParityError", 15),
  ];
  return flags(aborts.concat(others), "errors").is(RW1C);
}

export const STATUS_ERRORS = errorBits("signaledSystemError");
export const STATUS = new Register("status", 0x06, 16, RO, [
  flags(
    [flag("immediateReadiness", 0), HAS_CAPABILITIES, CAPABLE_66_MHZ, USER_DEFINABLE, FAST_BACK_TO_BACK],
    "features",
  ),
  DEVSEL_TIMING,
  INTERRUPT_STATUS,
  STATUS_ERRORS,
  reserved(1, 2),
]);

export const SECONDARY_ERRORS = errorBits("receivedSystemError");
export const SECONDARY_STATUS = new Register("secondaryStatus", 0x1e, 16, RO, [
  flags([CAPABLE_66_MHZ, FAST_BACK_TO_BACK], "features"),
  DEVSEL_TIMING,
  SECONDARY_ERRORS,
]);
export const CARDBUS_SECONDARY_STATUS = new Register("secondaryStatus", 0x16, 16, RO, SECONDARY_STATUS.fields);

export const BIST_CAPABLE = flag("capable", 7);
export const BIST_RUNNING = flag("running", 6).is(TRIGGER);
export const BIST_CODE = decimal("completionCode", 0, 3).is(RO_STATE);
export const BIST = new Register("bist", 0x0f, 8, RO, [BIST_CAPABLE, BIST_RUNNING, BIST_CODE, reserved(4, 5)]);

export const ISA_ENABLE = flag("isa", 2);
export const VGA_ENABLE = flag("vga", 3);
export const VGA_16_BIT = flag("vga16", 4);
export const DISCARD_TIMER_STATUS = flag("discardTimerStatus", 10).is(RW1C);
const PARITY_RESPONSE = flag("parityResponse", 0);
export const SERR = flag("serr", 1);
const MASTER_ABORT_MODE = flag("masterAbortMode", 5);
export const SECONDARY_RESET = flag("secondaryReset", 6);

export const BRIDGE_CONTROL = new Register("bridgeControl", 0x3e, 16, RW, [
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
  reserved(12, 15),
]);

export const PREFETCH_WINDOW_0 = flag("prefetchWindow0", 8).is(RW.resetTo(1));
export const PREFETCH_WINDOW_1 = flag("prefetchWindow1", 9).is(RW.resetTo(1));

export const CARDBUS_CONTROL = new Register("bridgeControl", 0x3e, 16, RW, [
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

/** Bit 10 is a status in one, and a setting in the other. */
export function bridgeControlOf(headerType: u32): Register {
  return headerType === HeaderType.CardBus ? CARDBUS_CONTROL : BRIDGE_CONTROL;
}

export function isBridgeHeader(view: View): bool {
  return (view.config.read8(HEADER_TYPE_OFFSET) & ~MULTIFUNCTION) === HeaderType.Bridge;
}
