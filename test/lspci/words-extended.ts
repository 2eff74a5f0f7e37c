import { hexText, RESERVED } from "./tally.ts";
import { ALL, asHex, fromHex, type Row, same, type Table, type Value, within } from "./words.ts";
import { CXL_WORDS } from "./words-cxl.ts";

const UNCORRECTABLE = `DLP=dataLinkProtocol SDES=surpriseDown TLP=poisonedTlp FCP=flowControlProtocol
CmpltTO=completionTimeout CmpltAbrt=completerAbort UnxCmplt=unexpectedCompletion RxOF=receiverOverflow
  MalfTLP=malformedTlp ECRC=ecrc UnsupReq=unsupportedRequest
  ACSViol=acsViolation`;
const CORRECTABLE = `RxErr=receiver BadTLP=badTlp BadDLLP=badDllp Rollover=replayRollover Timeout=replayTimeout
  AdvNonFatalErr=advisoryNonFatal`;
const ACS = `SrcValid=sourceValidation TransBlk=translationBlocking ReqRedir=requestRedirect
CmpltRedir=completionRedirect UpstreamFwd=upstreamForwarding EgressCtrl=egressControl
  DirectTrans=directTranslated`;
const SUBSTATES = within(
  "substates",
  "PCI-PM_L1.2=pciPmL1.2 PCI-PM_L1.1=pciPmL1.1 ASPM_L1.2=aspmL1.2 ASPM_L1.1=aspmL1.1",
);

const SCHEMES = within(
  "arbitrations",
  "Fixed=fixed WRR32=wrr32 WRR64=wrr64 WRR128=wrr128 TWRR128=timedWrr128 WRR256=wrr256",
);
const SCHEME: Value = [
  "ArbSelect=%s",
  { Fixed: "fixed", WRR32: "wrr32", WRR64: "wrr64", WRR128: "wrr128", TWRR128: "timedWrr128", WRR256: "wrr256" },
];

const time = (label: string): Value => [
  `${label}=(\\d+|<error>)`,
  (word) => (word === "<error>" ? RESERVED : Number(word)),
];
const granularity = (label: string): Value => [
  `${label}: (\\d+|.)`,
  (word) => ({ U: 0, G: 255 })[word] ?? Number(word),
];
const sizesIn = (text: string): string[] =>
  [...text.matchAll(/(\d+)([MGTPE])B/g)].map(([, count, unit]) =>
    hexText(BigInt(count) << BigInt(20 + 10 * "MGTPE".indexOf(unit))),
  );
const bitsOf = (digits: string): number[] => [...Array(32).keys()].filter((bit) => (fromHex(digits) >>> bit) & 1);

// biome-ignore format: a table
const RESIZABLE: Row[] = [["BAR \\d", "bars.#", "", {
  index: "BAR %d", size: ["size: %s", (word) => sizesIn(word)[0] ?? RESERVED],
  supportedSizes: ["supported:(.*)", sizesIn],
}]];

// biome-ignore format: a table
export const EXTENDED_WORDS: Table = {
  "Advanced Error Reporting": [
    ["UESta", "uncorrectableStatus", UNCORRECTABLE],
    ["UEMsk", "uncorrectableMask", UNCORRECTABLE],
    ["UESvrt", "uncorrectableSeverity", UNCORRECTABLE],
    ["CESta", "correctableStatus", CORRECTABLE],
    ["CEMsk", "correctableMask", CORRECTABLE],
    ["AERCap", "capabilities.flags", "ECRCGenCap=ecrcGeneration ECRCChkCap=ecrcCheck MultHdrRecCap=multipleHeaders HdrLogCap=timeoutLogging"],
    ["AERCap", "control", within("flags", "ECRCGenEn=ecrcGeneration ECRCChkEn=ecrcCheck MultHdrRecEn=multipleHeaders TLPPfxPres=prefixLogged"), {
      firstError: ["Pointer: %x", fromHex],
    }],
    ["HeaderLog", "", "", { headerLog: [": %x %x %x %x", (...dwords) =>
      dwords.some(fromHex) ? Object.fromEntries(dwords.map((digits, index) => [`dword${index}`,
        asHex(digits)])) : undefined] }],
    ["RootCmd", "rootCommand.reporting", "CERptEn=correctable NFERptEn=nonFatal FERptEn=fatal"],
    [/RootSta:.*/gs, "rootStatus", within("received", `CERcvd=correctable MultCERcvd=multipleCorrectable
      UERcvd=uncorrectable MultUERcvd=multipleUncorrectable FirstFatal=firstFatal NonFatalMsg=nonFatal
      FatalMsg=fatal`), {
      interruptMessage: "IntMsg %d", correctableSourceId: " CERcvd\\+[^]*ERR_COR: %x",
      uncorrectableSourceId: " UERcvd\\+[^]*NONFATAL: %x",
    }],
  ],
  "Virtual Channel": [
    [/\n\t\tCaps:.*\n.*/g, "capabilities", SCHEMES,
      { lowPriorityChannels: "LPEVC=%d", referenceClock: ["RefClk=%s", same("100ns")], tableEntryBits: "Bits=%d" }],
    [/\n\t\tCtrl:.*/g, "control", "", { arbitration: SCHEME }],
    [/\n\t\tStatus:.*/g, "status", "InProgress=tablePending"],
    ["VC\\d", "channels.#", `${SCHEMES} RejSnoopTrans=rejectSnoop Enable=enabled NegoPending=negotiating
      InProgress=tablePending`, {
      tableOffset: ["PATOffset=%x", (digits) => asHex(`${digits}0`)], id: " ID=%d", arbitration: SCHEME,
      trafficClassMap: "TC/VC=%x",
    }],
  ],
  "Device Serial Number": [[ALL, "", "", { serialNumber: ["Number %s", (bytes) => asHex(bytes.replaceAll("-", ""))] }]],
  "Root Complex Link Declaration": [
    [ALL, "", "", {
      port: ["PortNumber=%x", fromHex], component: ["ComponentID=%x", fromHex],
      elementType: ["EltType=%s", { Config: "configSpace", Egress: "egressPort", Internal: "internalLink" }],
    }],
    ["Link\\d+", "links.#", "AssocRCRB=associateRcrb LinkValid=valid", {
      targetPort: ["TargetPort=%x", fromHex], targetComponent: ["TargetComponent=%x", fromHex],
      type: ["LinkType=%s", { Config: "configSpace", MemMapped: "memory" }], address: ["([\\da-f]{16})", asHex],
    }],
  ],
  "Root Complex Event Collector Endpoint Association": [[ALL, "", "", {
    nextBus: ["Numbers: %x", fromHex], lastBus: ["Numbers: ..-%x", fromHex],
  }]],
  "Vendor-Specific Extended": [[ALL, "", "", { id: "ID=%x", revision: "Rev=%d", length: ["Len=%x", fromHex] }]],
  "Designated Vendor-Specific": [[/^.*/g, "", "",
    { vendorId: "Vendor=%x", id: "ID=%x", revision: "Rev=%d", length: "Len=%d" }], ...CXL_WORDS],
  "Access Control Services": [["ACSCap", "capabilities.flags", ACS], ["ACSCtl", "control.flags", ACS]],
  "Alternative Routing-ID Interpretation": [
    ["ARICap", "capabilities", "MFVC=mfvcGroups ACS=acsGroups", { nextFunction: "Function: %d" }],
    ["ARICtl", "control", "MFVC=mfvcGroups ACS=acsGroups", { functionGroup: "Group: %d" }],
  ],
  "Address Translation Services": [[ALL, "", "Enable=control.enabled", {
    "capabilities.invalidateQueueDepth": ["Depth: %x", (digits) => fromHex(digits) || 32],
    "control.smallestUnitBytes": ["Unit: %x", (digits) => 2 ** (12 + fromHex(digits))],
  }]],
  "SR-IOV": [
    ["IOVCap", "capabilities", "Migration=migration 10BitTagReq=tag10Requester",
      { interruptMessage: ["Number: %x", fromHex] }],
    ["IOVCtl", "control", `Enable=enabled Migration=migration Interrupt=migrationInterrupt MSE=memorySpace
      ARIHierarchy=ariHierarchy 10BitTagReq=tag10Requester`],
    ["IOVSta", "status", "Migration=migration"],
    [ALL, "", "", {
      initialVfs: "Initial VFs: %d", totalVfs: "Total VFs: %d", numVfs: "Number of VFs: %d",
      dependencyLink: ["Link: %x", fromHex],
      firstVfOffset: "VF offset: %d", vfStride: "stride: %d", vfDeviceId: "Device ID: %x",
      supportedPageSizes: ["Supported Page Size: %x",
        (digits) => bitsOf(digits).map((bit) => hexText(4096 * 2 ** bit))],
      systemPageSize: ["System Page Size: %x", (digits) => asHex(`${digits}000`)],
      "migrationState.offset": "Migration: offset: %x", "migrationState.bar": "BIR: %d",
    }],
    ["Region \\d", "vfBars.#", "", {
      index: "Region %d", address: "at %x", kind: ["(..)-bit", { 32: "mem32", 64: "mem64" }],
      prefetchable: [", (non-|)prefetchable", (non) => !non],
    }],
  ],
  Multicast: [[ALL, "", "ECRCRegen=capabilities.ecrcRegeneration Enable=control.enabled", {
    "capabilities.maxGroups": "MaxGroups %d", "capabilities.windowSize": ["WindowSz %d",
      (log) => hexText(1n << BigInt(log))],
    "control.groups": "NumGroups %d", indexPosition: "IndexPos %d", address: "McastBAR.* BaseAddr %x",
    receiveMap: "ReceiveVec: +%x", blockAllMap: "BlockAllVec: +%x", blockUntranslatedMap: "UntransVec: +%x",
    // lspci also gives a legacy endpoint the overlay, which only ports have.
    "overlay.size": ["ECRCRegen[^]*OverlaySize %d", (log) => hexText(Number(log) < 6 ? 0 : 1n << BigInt(log))],
    "overlay.address": "ECRCRegen[^]*Overlay.* BaseAddr %x",
  }]],
  "Page Request Interface": [[ALL, "", `Enable=control.enabled Reset=control.reset
    ${within("status", "RF=responseFailure UPRGI=unexpectedGroup Stopped=stopped")}`, {
    maxRequests: ["Capacity: %x", fromHex], allocatedRequests: ["Allocation: %x", fromHex],
  }]],
  "Resizable BAR": RESIZABLE,
  "VF Resizable BAR": RESIZABLE,
  "TPH Requester": [[ALL, "capabilities", "", {
    "modes.interruptVector": ["(Interrupt vector|$)", Boolean],
    "modes.deviceSpecific": ["(Device specific|$)", Boolean], extendedRequester: ["(Extended requester|$)", Boolean],
    tableLocation: ["(No steering|in TPH|in MSI-X|Reserved)",
      { "No steering": "none", "in TPH": "capability", "in MSI-X": "msiX" }],
  }]],
  "Secondary PCI Express": [[ALL, "linkControl3.flags",
    "LnkEquIntrruptEn=equalizationInterrupt PerformEqu=performEqualization"]],
  PASID: [
    ["PASIDCap", "capabilities", "Exec=execute Priv=privileged", { maxWidthBits: ["Width: %x", fromHex] }],
    ["PASIDCtl", "control", "Enable=enabled Exec=execute Priv=privileged"],
  ],
  "Latency Tolerance Reporting": [[ALL, "", "",
    { maxSnoopLatencyNs: "Max snoop latency: %d", maxNoSnoopLatencyNs: "no snoop latency: %d" }]],
  "Downstream Port Containment": [
    ["DpcCap", "capabilities", within("flags",
      "RPExt=rootPortExtensions PoisonedTLP=poisonedEgressBlocking SwTrigger=softwareTrigger DL_ActiveErr=linkActiveErrCor"), {
      interruptMessage: "Msg #%d", pioLogDwords: "Log %d",
    }],
    ["DpcCtl", "control", within("flags", `Cmpl=unsupportedRequestCompletion INT=interrupt ErrCor=errCor
      PoisonedTLP=poisonedEgressBlocking SwTrigger=softwareTrigger
      DL_ActiveErr=linkActiveErrCor`),
      { trigger: ["Trigger:%d", { 0: "off", 1: "fatal", 2: "nonFatal" }] }],
    [/DpcSta:.*/gs, "status", within("flags", "Trigger=triggered INT=interrupt RPBusy=busy"), {
      reason: ["Reason:0%d", { 0: "uncorrectable", 1: "nonFatalMessage", 2: "fatalMessage", 3: "extended" }],
      extendedReason: ["TriggerExt:0%d", { 0: "pio", 1: "software" }], firstPioError: ["ErrPtr:%x", fromHex],
      sourceId: "Source:\\t%x",
    }],
  ],
  "L1 PM Substates": [
    ["L1SubCap", "capabilities", `${SUBSTATES} L1_PM_Substates=supported`,
      { commonModeRestoreUs: "RestoreTime=%d", powerOnUs: time("PowerOnTime") }],
    [/L1SubCtl1:.*/gs, "control", SUBSTATES, { commonModeRestoreUs: "T_CommonMode=%d",
      ltrThresholdNs: time("Threshold"), powerOnUs: time("T_PwrOn") }],
  ],
  "Precision Time Measurement": [
    [ALL, "capabilities", within("flags", "Requester=requester Responder=responder Root=root"),
      { granularityNs: granularity("ClockGranularity") }],
    [ALL, "control", "Enabled=enabled RootSelected=rootSelected",
      { granularityNs: granularity("EffectiveGranularity") }],
  ],
  "Data Object Exchange": [[ALL, "", `IntSup=capabilities.interrupt IntEn=control.interrupt
    ${within("status", "Busy=busy IntSta=interrupt ObjectReady=objectReady")}`, {
    "capabilities.interruptMessage": ["Number %x", fromHex],
  }]],
};
