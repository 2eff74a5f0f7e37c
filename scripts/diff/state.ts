// Tells what a function is from what state it is in. Firmware and drivers set the state, so it differs between boots.

/** Registers that are named like this hold settings or status, in every capability. */
const STATE_REGISTER = /^(command|control|status)\d?$|(Command|Control|Status|Mask|Severity|Log)\d?$/;

/** What a link has trained to is status, but it lasts, and it decides the bandwidth. */
const LASTING = new Set(["linkStatus", "linkStatus.speed", "linkStatus.width"]);

/** The other fields that hold state, by the name of their capability. */
const STATE_FIELDS: Record<string, string[]> = {
  bridge: ["primary", "secondary", "subordinate", "windows"],
  header: ["cacheLineBytes", "latencyTimer", "secondaryLatencyTimer", "running", "completionCode", "legacyModeBase"],
  "Power Management": ["state", "pmeEnabled", "dataSelect", "dataScale", "pmeStatus"],
  MSI: ["enabled", "vectorsEnabled", "address", "data", "mask", "pending"],
  "MSI-X": ["enabled", "masked"],
};

/** `path` leads to a field, or a group of fields, of a capability, the header or the bridge. */
export function isState(owner: string, path: string[]): boolean {
  if (owner === "PCI Express" && LASTING.has(path.join("."))) return false;
  const listed = Object.hasOwn(STATE_FIELDS, owner) ? STATE_FIELDS[owner] : [];
  return path.some((name) => STATE_REGISTER.test(name) || listed.includes(name));
}
