// What an operating system runs before it asks anything: _REG, _INI and _PIC (ACPI 6.5, sections 6.5 and 5.8.1).
// Only the devices that are asked about, and those above them, get their _INI: the others' would start hardware.

import { isPresent } from "./devices";
import { begin, failed } from "./evaluation";
import { Space } from "./host";
import { SYSTEM_BUS } from "./loader";
import { evaluateObject } from "./methods";
import { describeTrouble, Fact, gravestDoubt, ROUTES, recordLoss, SETUP } from "./problems";
import { segment } from "./spelling";
import { childOf, devices, Node, NodeType, root } from "./tree";
import { integer } from "./values";

const INI = segment("_INI");
const PIC = segment("_PIC");
const REG = segment("_REG");
const CONNECT: u64 = 1;

/** What such a method stores carries its own doubts. What it never got to store leaves no trace but this. */
function noteIfCutShort(method: Node, fact: Fact = SETUP): void {
  if (failed() || gravestDoubt() !== null) recordLoss(fact, describeTrouble(method));
}

export function initialize(node: Node): void {
  if (node.isInitialized) return;
  const path: Node[] = [];
  for (let above: Node | null = node; above !== null && !above.isInitialized; above = above.parent) path.push(above);
  while (path.length > 0) runInitializer(path.pop());
}

function runInitializer(node: Node): void {
  node.isInitialized = true;
  const method = childOf(node, INI);
  if (method === null) return;
  begin();
  if (node.type !== NodeType.Device || isPresent(node)) evaluateObject(method);
  noteIfCutShort(method);
}

/** Firmware waits for _REG to use config space, and notes the operating system's version in \_SB._INI. */
export function startFirmware(): void {
  for (let i = 0; i < devices.length; i++) {
    const method = devices[i].hasConfigRegion ? childOf(devices[i], REG) : null;
    if (method === null) continue;
    begin();
    evaluateObject(method, [integer(Space.Config), integer(CONNECT)]);
    noteIfCutShort(method);
  }
  initialize(childOf(root(), SYSTEM_BUS)!);
}

export function selectInterruptModel(apic: bool): void {
  const method = childOf(root(), PIC);
  if (method === null) return;
  begin();
  evaluateObject(method, [integer(apic ? 1 : 0)]);
  noteIfCutShort(method, ROUTES);
}
