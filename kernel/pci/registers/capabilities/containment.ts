// Downstream Port Containment (extended ID 0x1d).

import { RO, RO_STATE, ROS, RW, RW1CS, RWS, TRIGGER } from "../attributes";
import { choice, decimal, flag, flags, hexadecimal } from "../field";
import { Register, setRegister } from "../register";
import { View } from "../view";
import { showHeaderLog } from "./errors";

const ROOT_PORT_EXTENSIONS = flag("rootPortExtensions", 5);
const LOG_DWORDS = decimal("pioLogDwords", 8, 11);
const HEADER_LOG_DWORDS: u32 = 4;
const CAPABILITIES = new Register("capabilities", 0x04, 16, RO, [
  decimal("interruptMessage", 0, 4).is(RO_STATE),
  LOG_DWORDS,
  flags([
    ROOT_PORT_EXTENSIONS,
    flag("poisonedEgressBlocking", 6),
    flag("softwareTrigger", 7),
    flag("linkActiveErrCor", 12),
  ]),
]);

const REGISTERS: Register[] = [
  CAPABILITIES,
  new Register("control", 0x06, 16, RW, [
    choice("trigger", 0, 1, ["off", "fatal", "nonFatal"]),
    flags([
      flag("unsupportedRequestCompletion", 2),
      flag("interrupt", 3),
      flag("errCor", 4),
      flag("poisonedEgressBlocking", 5),
      flag("softwareTrigger", 6).is(TRIGGER),
      flag("linkActiveErrCor", 7),
    ]),
  ]),
  // With the Error Source ID, which follows it.
  new Register("status", 0x08, 32, ROS, [
    choice("reason", 1, 2, ["uncorrectable", "nonFatalMessage", "fatalMessage", "extended"]),
    choice("extendedReason", 5, 6, ["pio", "software"]),
    decimal("firstPioError", 8, 12),
    hexadecimal("sourceId", 16, 31),
    flags([flag("triggered", 0).is(RW1CS), flag("interrupt", 3).is(RW1CS), flag("busy", 4).is(RO_STATE)]),
  ]),
];

// biome-ignore format: one byte for each address space
const PIO_ERRORS: string[] = [
  "configUnsupported", "configAbort", "configTimeout", "", "", "", "", "",
  "ioUnsupported", "ioAbort", "ioTimeout", "", "", "", "", "",
  "memoryUnsupported", "memoryAbort", "memoryTimeout",
];

const ALL_PIO_ERRORS: u64 = 0x070707;

/** How a root port's own requests have failed. */
const PIO_REGISTERS: Register[] = [
  setRegister("pioStatus", 0x0c, 32, RW1CS, PIO_ERRORS),
  setRegister("pioMask", 0x10, 32, RWS.resetTo(ALL_PIO_ERRORS), PIO_ERRORS),
  setRegister("pioSeverity", 0x14, 32, RWS, PIO_ERRORS),
  setRegister("pioSystemError", 0x18, 32, RWS, PIO_ERRORS),
  setRegister("pioException", 0x1c, 32, RWS, PIO_ERRORS),
];

export function showContainment(view: View): void {
  const capabilities = view.read(CAPABILITIES);
  view.nestAll(REGISTERS);
  if (!view.applies(ROOT_PORT_EXTENSIONS.isSet(capabilities))) return;
  view.showAll(PIO_REGISTERS);
  if (view.applies(LOG_DWORDS.raw(capabilities) >= HEADER_LOG_DWORDS)) showHeaderLog(view, 0x20);
}
