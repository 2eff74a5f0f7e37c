// Interrupt routing by _PRT and link devices (ACPI 6.5, section 6.2.13).

import { failType, toInteger } from "./aml/conversions";
import { CRS, isEnabled, templateOf } from "./aml/devices";
import { begin, fail, failed, finish, heapBytes, steps } from "./aml/evaluation";
import { evaluateObject } from "./aml/methods";
import { findPath } from "./aml/names";
import { asData } from "./aml/objects";
import { segment } from "./aml/spelling";
import { childOf, Node, nodeOf } from "./aml/tree";
import { newValue, Type, Value } from "./aml/values";
import { firstInterrupts, Interrupts } from "./resources";

export const PRT = segment("_PRT");
const PRS = segment("_PRS");
const SRS = segment("_SRS");

const DEVICES: u32 = 32;
const PINS: u32 = 4;

/** The timer, keyboard, cascade, first serial port, clock and coprocessor. */
const FORBIDDEN_IRQS: u32 = (1 << 0) | (1 << 1) | (1 << 2) | (1 << 4) | (1 << 8) | (1 << 13);
/** Where an ISA device may sit, which cannot share: serial, floppy, parallel, mouse and IDE. */
const LEGACY_IRQS: u32 = (1 << 3) | (1 << 6) | (1 << 7) | (1 << 12) | (1 << 14) | (1 << 15);
const LEGACY_PENALTY: u32 = 0x100;

/** The elements of a _PRT entry. */
enum Entry {
  Address,
  Pin,
  Source,
  SourceIndex,
  Count,
}

export class PinRoute {
  constructor(
    public gsi: u32 = 0,
    public level: bool = true,
    public activeLow: bool = true,
  ) {}
}

function isAmong(irq: u32, mask: u32): bool {
  return irq < 16 && ((mask >> irq) & 1) !== 0;
}

function interruptsOf(link: Node, name: u32): Interrupts | null {
  const template = templateOf(link, name);
  return template !== null ? firstInterrupts(template) : null;
}

function currentRoute(link: Node): PinRoute | null {
  const current = interruptsOf(link, CRS);
  if (current === null || current.numbers.length === 0 || current.numbers[0] === 0) return null;
  return new PinRoute(current.numbers[0], current.level, current.activeLow);
}

/** The entries of a _PRT by device and pin. The first of two for one pin counts. */
function readRoutingTable(prt: Node): StaticArray<Value | null> | null {
  begin();
  const list = asData(evaluateObject(prt));
  if (list.type !== Type.Package) failType(list, "a package");
  heapBytes.spend(DEVICES * PINS * sizeof<usize>());
  if (!finish(prt)) return null;
  const table = new StaticArray<Value | null>(DEVICES * PINS);
  let isSound = true;
  for (let i = 0; i < list.elements.length && steps.spend(1); i++) {
    const entry = list.elements[i];
    const fields = entry.elements;
    if (
      fields.length < Entry.Count ||
      fields[Entry.Address].type !== Type.Integer ||
      fields[Entry.Pin].type !== Type.Integer
    ) {
      // A package that is declared longer than its list ends in unset elements, which do no harm.
      if (entry.type !== Type.None) isSound = false;
      continue;
    }
    const device = fields[Entry.Address].integer >> 16;
    const pin = fields[Entry.Pin].integer;
    if (device >= DEVICES || pin >= PINS) isSound = false;
    else if (table[i32(device * PINS + pin)] === null) table[i32(device * PINS + pin)] = entry;
  }
  if (!isSound) fail("has a malformed entry");
  finish(prt);
  return table;
}

/** The routes of one interrupt model. Failures are remembered like results, so nothing is tried twice. */
export class Router {
  private tables: Map<Node, StaticArray<Value | null> | null> = new Map();
  private links: Map<Node, PinRoute | null> = new Map();
  private irqsInUse: u32[] = [];

  route(bridge: Node, device: u32, pin: u32): PinRoute | null {
    const prt = childOf(bridge, PRT);
    if (prt === null || device >= DEVICES || pin >= PINS) return null;
    if (!this.tables.has(prt)) this.tables.set(prt, readRoutingTable(prt));
    const table = this.tables.get(prt);
    const entry = table !== null ? table[device * PINS + pin] : null;
    if (entry === null) return null;

    begin();
    const link = linkOf(bridge, entry.elements[Entry.Source]);
    const index = toInteger(entry.elements[Entry.SourceIndex]);
    if (link !== null && index !== 0) fail("uses an interrupt of a link other than its first");
    if (!finish(prt)) return null;
    // Without a link the pin is wired straight to an input, and signals as PCI does.
    if (link === null) return new PinRoute(u32(index));
    if (!this.links.has(link)) this.links.set(link, this.resolveLink(link));
    return this.links.get(link);
  }

  private resolveLink(link: Node): PinRoute | null {
    begin();
    let route = isEnabled(link) ? currentRoute(link) : null;
    if (route === null && !failed()) route = this.program(link);
    if (!finish(link) || route === null) return null;
    this.irqsInUse.push(route.gsi);
    return route;
  }

  private program(link: Node): PinRoute | null {
    const possible = interruptsOf(link, PRS);
    const setter = childOf(link, SRS);
    const irq = possible !== null ? this.leastUsed(possible.numbers) : 0;
    if (possible === null || setter === null || irq === 0) {
      fail("has no interrupt, and offers none that is safe to set");
      return null;
    }
    const template = newValue(Type.Buffer);
    template.bytes = possible.templateFor(irq);
    evaluateObject(setter, [template]);
    const route = currentRoute(link);
    if (route === null) fail("still has no interrupt after _SRS");
    return route;
  }

  /** Zero if every choice is forbidden. */
  private leastUsed(choices: u32[]): u32 {
    let best: u32 = 0;
    let lowestCost = u32.MAX_VALUE;
    for (let i = 0; i < choices.length; i++) {
      const irq = choices[i];
      let cost: u32 = isAmong(irq, LEGACY_IRQS) ? LEGACY_PENALTY : 0;
      for (let k = 0; k < this.irqsInUse.length; k++) if (this.irqsInUse[k] === irq) cost++;
      if (isAmong(irq, FORBIDDEN_IRQS) || cost >= lowestCost) continue;
      best = irq;
      lowestCost = cost;
    }
    return best;
  }
}

/** The link device that an entry's source names; null if it names none, and on failure. */
function linkOf(bridge: Node, source: Value): Node | null {
  if (source.type === Type.NodeReference) return nodeOf(source);
  if (source.type === Type.String && source.bytes.length > 0) {
    const link = findPath(bridge, source.bytes);
    if (link === null) fail("names a link device that does not exist");
    return link;
  }
  if (!source.isComputational || toInteger(source) !== 0) failType(source, "a link device or zero");
  return null;
}
