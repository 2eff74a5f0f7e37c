import { RESERVED, SKIP } from "./tally.ts";
import { type Row, same, type Value, within } from "./words.ts";

const SPEEDS = ["2.5GT/s", "5GT/s", "8GT/s", "16GT/s", "32GT/s", "64GT/s"];
const SPEED: Value = ["Speed:? %s", (word) => (SPEEDS.includes(word) ? word : SKIP)];
const POWER_LIMIT: Value = [
  "PowerLimit %sW",
  (watts) => (watts[0] === ">" ? RESERVED : Math.round(Number(watts) * 1000)),
];
const ASPM: Value = ["ASPM ([^,;]*)", (words) => words.match(/L0s|L1/g) ?? []];
const ERRORS = "CorrErr=correctable NonFatalErr=nonFatal FatalErr=fatal UnsupReq=unsupportedRequest";
const lowerCase = (word: string): string => word.toLowerCase();
const has = (pattern: string, word: string): Value => [pattern, (words) => words.includes(word)];

// biome-ignore format: a table
export const EXPRESS_WORDS: Row[] = [
  [/^.*/g, "", "Slot=slotImplemented", {
    version: "\\(v%d\\)", interruptMessage: ["MSI %x", (digits) => Number.parseInt(digits, 16)],
    portType: ["\\(v\\d+\\) (.*?)(?: \\(|,)", {
      Endpoint: "endpoint", "Legacy Endpoint": "legacy endpoint", "Root Port": "root port",
      "Upstream Port": "upstream port",
      "Downstream Port": "downstream port", "PCI-Express to PCI/PCI-X Bridge": "PCI Express to PCI bridge",
      "PCI/PCI-X to PCI-Express Bridge": "PCI to PCI Express bridge",
      "Root Complex Integrated Endpoint": "root complex integrated endpoint",
      "Root Complex Event Collector": "root complex event collector",
    }],
  }],
  ["DevCap", "deviceCapabilities", within("flags", `ExtTag=extendedTag AttnBtn=attentionButton
    AttnInd=attentionIndicator PwrInd=powerIndicator RBE=roleBasedErrors
    FLReset=flr`), {
    maxPayloadBytes: "MaxPayload %d", phantomFunctions: "PhantFunc %d", l0sAcceptableLatency: "L0s %s",
    l1AcceptableLatency: "L1 %s", slotPowerLimitMw: POWER_LIMIT,
  }],
  ["DevCtl", "deviceControl", `${within("reporting", ERRORS)} ${within("flags", `RlxdOrd=relaxedOrdering
    ExtTag=extendedTag
    PhantFunc=phantomFunctions AuxPwr=auxPower NoSnoop=noSnoop BrConfRtry=bridgeConfigRetry`)}`, {
    maxPayloadBytes: "MaxPayload %d", maxReadRequestBytes: "MaxReadReq %d",
  }],
  ["DevSta", "deviceStatus", `${within("errors", ERRORS)} AuxPwr=flags.auxPower TransPend=flags.transactionsPending`],
  ["LnkCap", "linkCapabilities", within("flags", `ClockPM=clockPm Surprise=surpriseDown LLActRep=activeReporting
    BwNot=bandwidthNotification ASPMOptComp=aspmOptionality`), {
    port: "Port #%d", speed: SPEED, width: "Width x%d", aspm: ASPM, l0sExitLatency: "Exit.* L0s %s",
    l1ExitLatency: "Exit.* L1 %s",
  }],
  ["LnkCtl", "linkControl", within("flags", `Disabled=disabled CommClk=commonClock ExtSynch=extendedSynch
    ClockPM=clockPm AutWidDis=autonomousWidthDisable BWInt=bandwidthInterrupt
    AutBWInt=autonomousBandwidthInterrupt`),
    { aspm: ASPM, rcbBytes: "RCB %d" }],
  ["LnkSta", "linkStatus", within("flags", `TrErr=trainingError Train=training SlotClk=slotClock DLActive=active
    BWMgmt=bandwidthChanged ABWMgmt=autonomousBandwidthChanged`), { speed: SPEED, width: "Width x%d" }],
  ["SltCap", "slotCapabilities", within("flags", `AttnBtn=attentionButton PwrCtrl=powerController MRL=mrlSensor
    AttnInd=attentionIndicator PwrInd=powerIndicator HotPlug=hotPlug Surprise=surprise Interlock=interlock
    NoCompl=noCommandCompleted`), {
    number: "Slot #%d", powerLimitMw: POWER_LIMIT,
  }],
  ["SltCtl", "slotControl", within("flags", `AttnBtn=attentionButton PwrFlt=powerFault MRL=mrlChanged
    PresDet=presenceChanged CmdCplt=commandCompleted HPIrq=interrupt LinkChg=linkChanged Power=powerOff
    Interlock=interlock`), {
    attentionIndicator: ["AttnInd %s", lowerCase], powerIndicator: ["PwrInd %s", lowerCase],
  }],
  [/SltSta:.*/g, "slotStatus.flags", `AttnBtn=attentionButton PowerFlt=powerFault MRL=mrlOpen CmdCplt=commandCompleted
    PresDet=present Interlock=interlock`],
  ["Changed", "slotStatus.flags", "MRL=mrlChanged PresDet=presenceChanged LinkState=linkChanged"],
  ["RootCap", "rootCapabilities.flags", "CRSVisible=retryVisible"],
  ["RootCtl", "rootControl.flags", `ErrCorrectable=serrOnCorrectable ErrNon-Fatal=serrOnNonFatal ErrFatal=serrOnFatal
    PMEIntEna=pmeInterrupt CRSVisible=retryVisible`],
  ["RootSta", "rootStatus", "PMEStatus=flags.pme PMEPending=flags.pmePending",
    { pmeRequesterId: "ReqID %x, PMEStatus\\+" }],
  ["DevCap2", "deviceCapabilities2", within("flags", `TimeoutDis=timeoutDisable NROPrPrP=noRelaxedPostedPassing LTR=ltr
    10BitTagComp=tag10Completer 10BitTagReq=tag10Requester ExtFmt=extendedFormat EETLPPrefix=endEndPrefixes FRS=frs
    EmergencyPowerReductionInit=emergencyPowerInit ARIFwd=ariForwarding Routing=atomicRouting 32bit=atomic32
    64bit=atomic64 128bitCAS=cas128`), {
    timeoutRanges: ["Timeout: (?:Range (\\w+)|Not Supported)", (letters = "") => [...letters]],
    maxEndEndPrefixes: "MaxEETLPPrefixes %d", emergencyPowerReduction: ["EmergencyPowerReduction (.*?),",
      { "Not Supported": undefined, "Dev Specific": "deviceSpecific", "Form Factor Dev Specific": "formFactor" }],
    "flags.obffMessage": has("OBFF (.*?),", "message"), "flags.obffWake": has("OBFF (.*?),", "WAKE"),
    "flags.ln64ByteLines": has("CLS (Not|\\d+)", "64"), "flags.ln128ByteLines": has("CLS (Not|\\d+)", "128"),
    "flags.tphCompleter": has(" TPHComp(.)", "+"), "flags.extendedTphCompleter": has("ExtTPHComp(.)", "+"),
  }],
  ["DevCtl2", "deviceControl2", within("flags", `TimeoutDis=timeoutDisable LTR=ltr 10BitTagReq=tag10Requester
    ARIFwd=ariForwarding ReqEn=atomicRequester
    EgressBlck=atomicEgressBlocking`), {
    completionTimeout: ["Timeout: (.*?),", (words) => (words === "Unknown" ? RESERVED : words.replace(" to ", "-"))],
    obff: ["OBFF (.*?),", { Disabled: "off", "Via message A": "messageA", "Via message B": "messageB",
      "Via WAKE#": "wake" }],
  }],
  ["LnkCap2", "linkCapabilities2", within("flags",
    "Crosslink=crosslink Retimer=retimerDetect 2Retimers=twoRetimersDetect DRS=drs")],
  ["LnkCtl2", "linkControl2", within("flags", `EnterCompliance=enterCompliance SpeedDis=autonomousSpeedDisable
    EnterModifiedCompliance=enterModifiedCompliance ComplianceSOS=complianceSos`),
    { targetSpeed: SPEED, deemphasis: "Selectable De-emphasis: %s" }],
  ["LnkSta2", "linkStatus2", `Retimer=flags.retimer 2Retimers=flags.twoRetimers DRS=flags.drsReceived
    ${within("equalization", `EqualizationComplete=complete
    EqualizationPhase1=phase1 EqualizationPhase2=phase2 EqualizationPhase3=phase3
    LinkEqualizationRequest=requested`)}`, {
    deemphasis: ["Level: %s", same("-6dB", "-3.5dB")],
    crosslink: ["CrosslinkRes: (\\w+)", { unsupported: undefined, Upstream: "upstream", Downstream: "downstream",
      incomplete: "incomplete" }],
    downstreamComponent: ["DownstreamComp: (.*)", {
      "Link Down - Not Determined": undefined, "Link Down - Not Present": "absent",
      "Link Down - Present": "presentLinkDown",
      "Link Up - Present": "present", "Link Up - Present and DRS Received": "ready",
    }],
  }],
];
