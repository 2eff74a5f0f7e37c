import { hexText, RESERVED, SKIP } from "./tally.ts";
import { ALL, fromHex, type Row, same, type Table, type Value, within } from "./words.ts";

const AGP_VALUES: Row[3] = {
  requests: "RQ=%d",
  requestBytes: ["ArqSz=%d", (log) => 2 ** (Number(log) + 4)],
  calibrationCycle: "Cal=%d",
  // In AGP 3 mode the third bit is reserved, which lspci calls x16.
  rates: ["Rate=(.*)", (list) => list.match(/x[1248]\b/g) ?? []],
};
const AGP_FLAGS = "SBA=sideband GART64=gart64 64bit=address64 FW=fastWrites";

const PCI_X_ADDRESS: Row[3] = { bus: ["Dev=%x", fromHex], device: ["Dev=..:%x", fromHex], function: "Dev=.....\\.%d" };
const PCI_X_MODES = "64bit=bus64 133MHz=133MHz 266MHz=266MHz 533MHz=533MHz";
const PCI_X_EVENTS = within(
  "flags",
  "SCD=splitDiscarded USC=unexpectedSplit SCO=splitOverrun SRD=splitDelayed RSCEM=splitErrorMessage",
);
const PCI_X_SPLITS: Row[3] = { capacityAdqs: "Capacity=%d", commitmentLimitAdqs: "Limit=%d" };

const HT_WIDTHS = {
  "2bit": "2-bit",
  "4bit": "4-bit",
  "8bit": "8-bit",
  "16bit": "16-bit",
  "32bit": "32-bit",
  "N/C": "not connected",
};
const megahertz = (word: string) => (word.endsWith("GHz") ? `${Math.round(Number.parseFloat(word) * 1000)}MHz` : word);

// biome-ignore format: a table
const PROPERTIES = {
  "memory space, non-prefetchable": "memory", "memory space, prefetchable": "prefetchable", "I/O space": "io",
  "VF memory space, prefetchable": "vfPrefetchable", "VF memory space, non-prefetchable": "vfMemory",
  "allocation behind bridge, non-prefetchable memory": "bridgeMemory",
  "allocation behind bridge, prefetchable memory": "bridgePrefetchable",
  "allocation behind bridge, I/O space": "bridgeIo",
  "memory space resource unavailable for use": "unavailableMemory",
  "I/O space resource unavailable for use": "unavailableIo",
  "entry unavailable for use": "unavailable", "entry unavailable for use, PrimaryProperties should be used": "unavailable",
};
const EQUIVALENT: Value = [
  "Indicator: (.*)",
  {
    ...Object.fromEntries(
      [0, 1, 2, 3, 4, 5].flatMap((bar) => [
        [`BAR ${bar}`, `bar${bar}`],
        [`VF-BAR ${bar}`, `vfBar${bar}`],
      ]),
    ),
    "resource behind function": "behindBridge",
    "not indicated": "notIndicated",
    "expansion ROM": "rom",
  },
];

// biome-ignore format: a table
export const STANDARD_WORDS: Table = {
  "Power Management": [
    ["Flags", "", "PMEClk=pmeClock DSI=deviceSpecificInit D1=d1 D2=d2", { auxCurrentMa: "AuxCurrent=%d" }],
    [/PME\(.*/g, "pmeFrom", "D0=D0 D1=D1 D2=D2 D3hot=D3hot D3cold=D3cold"],
    [ALL, "", "NoSoftRst=noSoftReset PME-Enable=pmeEnabled PME=pmeStatus PM=busPowerControl B3=!stopClockInD3", {
      version: "version %d", state: ["Status: %s", { ...same("D0", "D1", "D2"), D3: "D3hot" }], dataSelect: "DSel=%d",
      dataScale: "DScale=%d",
    }],
  ],
  AGP: [
    [ALL, "", "", { majorVersion: ["version %x", fromHex], minorVersion: ["version .\\.%x", fromHex] }],
    ["Status", "capabilities", within("flags", `${AGP_FLAGS} Iso=isochronous ITACoh=coherentAperture
      HTrans=noHostTranslation AGP3=agp3Mode`), AGP_VALUES],
    ["Command", "command", within("flags", `${AGP_FLAGS} AGP=enabled`), AGP_VALUES],
  ],
  "Slot Identification": [[ALL, "", "First=firstInChassis", { slots: "%d slots", chassis: ["chassis %x", fromHex] }]],
  MSI: [[ALL, "", "Enable=enabled Maskable=maskable 64bit=address64", {
    vectorsEnabled: "Count=%d", vectorsCapable: "/%d", address: "Address: %x", data: "Data: %x", mask: "Masking: %x",
    pending: "Pending: %x",
  }]],
  "PCI-X": [
    ["Command", "command", "DPERE=flags.parityRecovery ERO=flags.relaxedOrdering",
      { maxReadBytes: "RBC=%d", maxSplitTransactions: "OST=%d" }],
    ["Status", "capabilities", within("flags", PCI_X_MODES), {
      maxReadBytes: "DMMRBC=%d", maxSplitTransactions: "DMOST=%d",
      "flags.bridge": ["DC=%s", { bridge: true, simple: false }],
      maxCumulativeReadBytes: ["DMCRS=%d", (adqs) => Number(adqs) * 128],
    }],
    ["Status", "status", PCI_X_EVENTS, PCI_X_ADDRESS],
    ["Secondary Status", "secondaryCapabilities.flags", PCI_X_MODES],
    ["Secondary Status", "secondaryStatus", PCI_X_EVENTS],
    ["Upstream", "upstream", "", PCI_X_SPLITS],
    ["Downstream", "downstream", "", PCI_X_SPLITS],
  ],
  HyperTransport: [
    [ALL, "", "Enable=enabled Fixed=fixed", {
      type: ["HyperTransport: (\\w+)", {
        Slave: "slave", Host: "host", Switch: "switch", Interrupt: "interruptDiscovery", Revision: "revision",
        UnitID: "unitIdClumping",
        Extended: "extendedConfig", Address: "addressMapping", MSI: "msiMapping", DirectRoute: "directRoute",
        VCSet: "vcSet", Retry: "retryMode", X86: "x86",
      }],
      majorRevision: "Revision ID: %d", minorRevision: "Revision ID: .\\.%d", address: "Address Base: %x",
      bus: ["Bus Number: %x", fromHex], "memoryUpper.base": "Upper: %x", "memoryUpper.limit": "Upper: ..-%x",
    }],
    ["Command", "command", within("flags", `MastHost=masterHost DefDir=defaultDirection DUL=dropOnUninitialized
      WarmRst=warmReset DblEnd=doubleEnded ChainSide=chainSide HostHide=hostHide Slave=actAsSlave
      <EOCErr=endOfChainError`), {
      baseUnitId: "BaseUnitID=%d", unitCount: "UnitCnt=%d",
    }],
    ["Link Control ?.?", "links.#", within("flags", `CFlE=crcFlood CST=crcStartTest CFE=crcForceError <LkFail=failed
      Init=initialized EOC=endOfChain TXO=transmitterOff IsocEn=isochronous LSEn=ldtStopTristate
      ExtCTL=extendedControlTime
      64b=address64`), {
      crcErrorLanes: "CRCErr=%x",
    }],
    ["Link Config ?.?", "links.#", "DwFcIn=dwordFlowSupported.in DwFcOut=dwordFlowSupported.out DwFcInEn=dwordFlowEnabled.in DwFcOutEn=dwordFlowEnabled.out", {
      maxWidthIn: ["MLWI=%s", HT_WIDTHS], maxWidthOut: ["MLWO=%s", HT_WIDTHS], widthIn: [" LWI=%s", HT_WIDTHS],
      widthOut: [" LWO=%s", HT_WIDTHS],
    }],
    ["Link Frequency ?.?", "links.#", "", { frequency: [": %s",
      (word) => (word[0] === "[" ? SKIP : word === "Vend" ? "vendor" : megahertz(word))] }],
    ["Link Error ?.?", "links.#.errors", "<Prot=protocol <Ovfl=overflow <EOC=endOfChain CTLTm=controlTimeout"],
    // lspci reads only the low byte of this register.
    ["Link Frequency Capability ?.?", "links.#.frequencies", `200MHz=200MHz 300MHz=300MHz 400MHz=400MHz 500MHz=500MHz
      600MHz=600MHz 800MHz=800MHz 1.0GHz=1000MHz 1.2GHz=1200MHz`],
    ["Feature Capability", "features", `IsocFC=isochronous LDTSTOP=ldtStop CRCTM=crcTest ECTLT=extendedControlTime
      64bA=address64 UIDRD=noUnitIdReorder ExtRS=extendedRegisters
      UCnfE=upstreamConfig`],
    ["Error Handling", "errorControl", `PFlE=flood.protocol OFlE=flood.overflow CF=flags.chainFailed
      RE=flags.responseError
      ${within("fatal", "PFE=protocol OFE=overflow EOCFE=endOfChain RFE=response CRCFE=crc SERRFE=serr")}
      ${within("nonFatal", "PNFE=protocol ONFE=overflow EOCNFE=endOfChain RNFE=response CRCNFE=crc SERRNFE=serr")}`],
  ],
  "Vendor-Specific": [[ALL, "", "", {
    length: ["Len=%x", fromHex],
    type: ["VirtIO: (\\w+)", { CommonCfg: "common", Notify: "notify", ISR: "isr", DeviceCfg: "device",
      SharedMemory: "sharedMemory" }],
    bar: "VirtIO: \\w[^]*BAR=%d", offset: "VirtIO: \\w[^]*offset=%x", size: "VirtIO: \\w[^]*size=%x",
    notifyMultiplier: ["multiplier=%x", fromHex],
  }]],
  "Debug Port": [[ALL, "", "", { bar: ["BAR=%d", { 1: 0, 2: 1, 3: 2, 4: 3, 5: 4, 6: 5 }], offset: "offset=%x" }]],
  "Bridge Subsystem ID": [[ALL, "", "", { vendorId: "\\[%x:\\w{4}\\]\\s*$", id: "\\[\\w{4}:%x\\]\\s*$" }]],
  "MSI-X": [[ALL, "", "Enable=enabled Masked=masked", {
    tableSize: "Count=%d", tableBar: "table: BAR=%d", tableOffset: "table: .* offset=%x", pbaBar: "PBA: BAR=%d",
    pbaOffset: "PBA: .* offset=%x",
  }]],
  SATA: [[ALL, "", "", {
    majorRevision: " v%d", minorRevision: "\\.%d",
    location: [" (BAR.|InCfgSpace)", (word) => (word === "BAR?" ? RESERVED : word === "InCfgSpace" ? "configSpace" : word.toLowerCase())],
    offset: ["Offset=%x", (dwords) => hexText(4 * fromHex(dwords))],
  }]],
  "Advanced Features": [
    ["AFCap", "capabilities", "TP=transactionsPending FLR=flr"],
    ["AFCtrl", "control", "FLR=flr"],
    ["AFStatus", "status", "TP=transactionsPending"],
  ],
  "Enhanced Allocation": [
    [ALL, "", "", { secondaryBus: "secondary=%d", subordinateBus: "subordinate=%d" }],
    ["Entry \\d+", "entries.#", "Enable=enabled Writable=writable", {
      equivalent: EQUIVALENT, primary: ["PrimaryProperties: (.*)", PROPERTIES],
      secondary: ["SecondaryProperties: (.*)", PROPERTIES], base: "Base: %x", maxOffset: "MaxOffset: %x",
    }],
  ],
};
