import { hexText } from "./tally.ts";
import { ALL, asHex, fromHex, type Row, type Value, within } from "./words.ts";

const PROTOCOLS = "Cache=cache IO=io Mem=memory";
const MODES = `${PROTOCOLS} 68BFlit=flit68 MltLogDev=multiLogical SynHdrByp=syncHeaderBypass DrftBuf=driftBuffer`;
const MICROSECONDS: Record<string, number> = { us: 1, ms: 1e3, s: 1e6 };
const time = (label: string): Value => [`${label}: %d(\\w+)`, (count, unit) => Number(count) * MICROSECONDS[unit]];
const size = (first: string, last: string) =>
  hexText(BigInt.asUintN(64, BigInt(`0x${last}`) + 1n - BigInt(`0x${first}`)));

// biome-ignore format: a table
export const CXL_WORDS: Row[] = [
  ["CXLCap", "cxlCapabilities", within("flags", `${PROTOCOLS} Init=memoryHardwareInit Viral=viral`),
    { ranges: "HDMCount %d" }],
  ["CXLCtl", "cxlControl", within("flags", `${PROTOCOLS} Clean=cleanEviction Viral=viral`),
    { snoopFilterCoverage: "Cov %d", snoopFilterGranularity: "Gran %d" }],
  ["CXLSta", "cxlStatus.flags", "Viral=viral"],
  ["CXLSta2", "cxlStatus2.flags", "ResetComplete=resetComplete ResetError=resetError PMComplete=powerManagementReady"],
  ["Cache Size", "cxlCapabilities2", "", { cacheBytes: ["Size: %x", fromHex] }],
  ["Range\\d", "ranges.#", "Valid=valid Active=active", {
    base: [": %x-", asHex], size: [": %x-%x", size], interleaveBytes: "interleave=%d", timeoutSeconds: "timeout=%d",
    media: ["Type=%s", { Volatile: "volatile", "Non-volatile": "nonVolatile", CDAT: "cdat" }],
    class: ["Class=%s", { DRAM: "memory", Storage: "storage", CDAT: "cdat" }],
  }],
  ["CXLPortCtl", "portControl.flags", `UnmaskSBR=unmaskBusReset UnmaskLinkDisable=unmaskLinkDisable
    AltMem=alternateMemory AltBME=alternateBusMaster ViralEnable=viral`],
  [/AlternateBus:\t..-..\n/g, "alternateBuses", "", { base: ["\t%x-", fromHex], limit: ["-%x", fromHex] }],
  [/AlternateBus:\t....-..../g, "alternateMemory", "", {
    base: ["\t(...).-", (digits) => asHex(`${digits}00000`)], limit: ["-(...)", (digits) => asHex(`${digits}fffff`)],
  }],
  [ALL, "", "", {
    "flushTimeouts.phase1Us": time("1 Timeout"), "flushTimeouts.phase2Us": time("2 Timeout"),
    phase2DurationUs: time("Duration"), phase2PowerMw: "Power: %d", logicalDevices: "NumLogDevs: %d",
    modifiedTsData: "FB Data: %x",
  }],
  ["FBCap", "flexBusCapabilities.flags", MODES],
  ["FBCtl", "flexBusControl.flags", `${MODES} RCD=restrictedDevice Retimer1=retimer1 Retimer2=retimer2`],
  ["FBSta", "flexBusStatus.flags", MODES],
  ["Block\\d", "blocks.#", "", {
    bar: "bar%d", offset: "offset: %x", type: ["ID: %s", { component: "component", BAR: "barVirtualization", CXL: "device" }],
  }],
];
