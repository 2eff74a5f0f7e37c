// Tells what a function is from what state it is in. Firmware and drivers set the state, so it differs between boots.

/** Registers that are named like this hold settings or status, in every capability. */
const STATE_REGISTER = /^(command|control|status)\d?$|(Command|Control|Status|Mask|Severity|Log)\d?$/;

/** Read-only facts that live in such registers, or are named like one. */
const HARDWARE_FIELDS: Record<string, string[]> = {
  header: ["status.features", "status.devselTiming", "secondaryStatus.features", "secondaryStatus.devselTiming"],
  "Power Management": ["busPowerControl"],
  HyperTransport: ["command.unitCount"],
  // What a link has trained to is status, but it lasts, and it decides the bandwidth.
  "PCI Express": ["linkStatus.speed", "linkStatus.width"],
  "Page Request Interface": ["status.pasidRequired"],
};

const CHANNEL_STATE = ["enabled", "id", "arbitration", "trafficClassMap", "tablePending", "negotiating"];
/** Without sizes, a VF BAR that is unassigned cannot be told from one that is not there. */
const VF_STATE = ["numVfs", "firstVfOffset", "vfStride", "systemPageSize", "vfBars"];

/** The other fields that hold state, at any depth, by the name of their capability. */
// biome-ignore format: a table
const STATE_FIELDS: Record<string, string[]> = {
  bridge: ["primary", "secondary", "subordinate", "windows"],
  header: ["cacheLineBytes", "latencyTimer", "secondaryLatencyTimer", "running", "completionCode", "legacyModeBase"],
  "Power Management": ["state", "pmeEnabled", "dataSelect", "dataScale", "pmeStatus"],
  "Vital Product Data": ["address", "transferFlag", "data"],
  "Slot Identification": ["chassis"],
  MSI: ["enabled", "vectorsEnabled", "address", "data", "mask", "pending"],
  "CompactPCI Hot Swap": ["flags"],
  "PCI-X": ["commitmentLimitAdqs"],
  HyperTransport: [
    "flags", "errors", "crcErrorLanes", "dwordFlowEnabled", "memoryUpper", "bus", "enabled", "address", "index",
    "clumpingEnabled", "retries",
  ],
  "Standard Hot-Plug Controller": ["dwordSelect", "data"],
  // The port above sends the power limit, and the message's number depends on how many vectors are enabled.
  "PCI Express": ["slotPowerLimitMw", "interruptMessage"],
  "MSI-X": ["enabled", "masked"],
  "Enhanced Allocation": ["enabled"],
  "Virtual Channel": CHANNEL_STATE,
  "Multi-Function Virtual Channel": CHANNEL_STATE,
  "Power Budgeting": ["dataSelect", "data"],
  "Root Complex Link Declaration": ["address"],
  "Root Complex Event Collector Endpoint Association": ["nextBus", "lastBus"],
  "SR-IOV": [...VF_STATE, "interruptMessage"],
  Multicast: ["address", "indexPosition", "receiveMap", "blockAllMap", "blockUntranslatedMap", "overlay"],
  "Page Request Interface": ["allocatedRequests"],
  "Resizable BAR": ["size"],
  "VF Resizable BAR": ["size"],
  "Latency Tolerance Reporting": ["maxSnoopLatencyNs", "maxNoSnoopLatencyNs"],
  "Secondary PCI Express": ["errorLanes"],
  "Downstream Port Containment": ["interruptMessage", "pioSystemError", "pioException"],
  "Data Link Feature": ["exchangeEnabled"],
  "Physical Layer 16 GT/s": ["parityErrorLanes", "firstRetimerErrorLanes", "secondRetimerErrorLanes"],
  "Data Object Exchange": ["interruptMessage"],
};

/** These lists hold nothing but settings. Their lengths are also in `capabilities`, under the same names. */
const STATE_LISTS: Record<string, string[]> = {
  "Integrity and Data Encryption": ["linkStreams", "selectiveStreams"],
};

/** `path` leads to a field, or a group of fields, of a capability, the header or the bridge. */
export function isState(owner: string, path: string[]): boolean {
  const listedIn = (table: Record<string, string[]>): string[] => (Object.hasOwn(table, owner) ? table[owner] : []);
  const prefix = `${path.join(".")}.`;
  if (listedIn(HARDWARE_FIELDS).some((field) => `${field}.`.startsWith(prefix))) return false;
  if (listedIn(STATE_LISTS).includes(path[0])) return true;
  return path.some((name) => STATE_REGISTER.test(name) || listedIn(STATE_FIELDS).includes(name));
}
