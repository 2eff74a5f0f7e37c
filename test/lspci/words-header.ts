import { SKIP } from "./tally.ts";
import { ALL, asHex, fromHex, type Row } from "./words.ts";

const STATUS = `66MHz=features.capable66MHz FastB2B=features.fastBackToBack ParErr=errors.masterDataParityError
  >TAbort=errors.signaledTargetAbort <TAbort=errors.receivedTargetAbort <MAbort=errors.receivedMasterAbort
  <PERR=errors.detectedParityError`;
const DEVSEL: Row[3] = { devselTiming: ["DEVSEL=%s", { fast: "fast", medium: "medium", slow: "slow", "??": SKIP }] };

/** Paths start at the function. */
// biome-ignore format: a table
export const FUNCTION_WORDS: Row[] = [
  [/^.*/g, "", "", {
    vendorId: ".*\\[(\\w{4}):\\w{4}\\]", deviceId: ".*\\[\\w{4}:(\\w{4})\\]",
    classCode: ["\\[(\\w{4})\\]: .*prog-if (\\w\\w)|\\[(\\w{4})\\]: ",
      (kind, programming, plain) => plain ? `${plain}00` : kind + programming],
    revision: ["\\(rev (\\w\\w)\\)|$", (digits) => digits ?? "00"],
  }],
  ["Subsystem", "", "", { subsystemVendorId: "\\[(\\w{4}):\\w{4}\\]$", subsystemId: "\\[\\w{4}:(\\w{4})\\]$" }],
  ["Control", "header.command.flags", `I/O=ioSpace Mem=memorySpace BusMaster=busMaster SpecCycle=specialCycles
    MemWINV=writeAndInvalidate VGASnoop=vgaPaletteSnoop ParErr=parityResponse Stepping=stepping SERR=serr
    FastB2B=fastBackToBack DisINTx=interruptDisable`],
  ["Status", "header.status", `${STATUS} Cap=features.capabilityList UDF=features.userDefinable
    >SERR=errors.signaledSystemError INTx=interrupt`, DEVSEL],
  ["Secondary status", "header.secondaryStatus", `${STATUS} <SERR=errors.receivedSystemError`, DEVSEL],
  [/BridgeCtl:.*(\n\t\t.*)?/g, "header.bridgeControl.flags", `Parity=parityResponse SERR=serr NoISA=isa ISA=isa VGA=vga
    VGA16=vga16 MAbort=masterAbortMode >Reset=secondaryReset FastB2B=fastBackToBack PriDiscTmr=primaryDiscardTimeout
    SecDiscTmr=secondaryDiscardTimeout DiscTmrStat=discardTimerStatus DiscTmrSERREn=discardTimerSerr
    16bInt=isaInterrupts PostWrite=writePosting`],
  [ALL, "header", "", {
    latencyTimer: "Latency: %d", cacheLineBytes: "Cache Line Size: %d", minGrantNs: "%dns min",
    maxLatencyNs: "%dns max", secondaryLatencyTimer: "sec-latency=%d",
    "bist.capable": ["(BIST|$)", (word) => word !== ""],
    "bist.running": ["BIST (is running|result)", (words) => words !== "result"],
    "bist.completionCode": ["BIST result: %x", fromHex],
    "bridgeControl.flags.prefetchWindow0": ["Memory window 0: (.*)", (rest) => rest.includes("prefetchable")],
    "bridgeControl.flags.prefetchWindow1": ["Memory window 1: (.*)", (rest) => rest.includes("prefetchable")],
  }],
  ["Bus", "bridge", "", { primary: ["primary=%x", fromHex], secondary: ["secondary=%x", fromHex],
    subordinate: ["subordinate=%x", fromHex] }],
  [/Interrupt: pin [A-D].*/g, "interrupt", "", { pin: "pin %s", line: "IRQ %d" }],
  [/Expansion ROM.*/g, "rom", "", { address: ["at %x", asHex],
    enabled: ["at (.*)", (rest) => !rest.includes("[disabled]")] }],
];
