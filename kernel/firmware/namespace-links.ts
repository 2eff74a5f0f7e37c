// Link devices: interrupt lines that can be steered (ACPI 6.5, section 6.2.13).

import { CRS, isEnabled, templateOf } from "./aml/devices";
import { begin, fail, failed, steps } from "./aml/evaluation";
import { evaluateObject } from "./aml/methods";
import { ROUTES, recordLoss, settle } from "./aml/problems";
import { initialize } from "./aml/setup";
import { segment } from "./aml/spelling";
import { childOf, Node } from "./aml/tree";
import { newValue, Type } from "./aml/values";
import { Interrupts, interruptsIn, templateWith } from "./interrupt-resources";

const PRS = segment("_PRS");
const SRS = segment("_SRS");

/** The timer, keyboard, cascade, first serial port, clock and coprocessor. */
const FORBIDDEN_IRQS: u32 = (1 << 0) | (1 << 1) | (1 << 2) | (1 << 4) | (1 << 8) | (1 << 13);
/** Where an ISA device may sit, which cannot share: serial, floppy, parallel, mouse and IDE. */
const LEGACY_IRQS: u32 = (1 << 3) | (1 << 6) | (1 << 7) | (1 << 12) | (1 << 14) | (1 << 15);
const LEGACY_PENALTY: u32 = 0x100;

export class PinRoute {
  constructor(
    public gsi: u32 = 0,
    public level: bool = true,
    public activeLow: bool = true,
  ) {}
}

/** One for each of a link's interrupts; null where it is not set. */
type LinkRoutes = Array<PinRoute | null>;

function isAmong(irq: u32, mask: u32): bool {
  return irq < 16 && ((mask >> irq) & 1) !== 0;
}

function interruptsOf(link: Node, name: u32): Interrupts[] {
  const template = templateOf(link, name);
  return template !== null ? interruptsIn(template) : [];
}

function routeTo(irq: u32, descriptor: Interrupts): PinRoute {
  return new PinRoute(irq, descriptor.level, descriptor.activeLow);
}

function currentRoutes(link: Node): LinkRoutes {
  return interruptsOf(link, CRS).map<PinRoute | null>((current: Interrupts) =>
    current.numbers.length > 0 && current.numbers[0] !== 0 ? routeTo(current.numbers[0], current) : null,
  );
}

/** The links of one interrupt model. A failure is remembered like a result, so nothing is tried twice. */
export class Links {
  private routes: Map<Node, LinkRoutes> = new Map();
  private irqsInUse: u32[] = [];

  /** `index` chooses among the link's interrupts. */
  route(link: Node, index: u64): PinRoute | null {
    if (!this.routes.has(link)) {
      initialize(link);
      begin();
      const found = this.resolve(link);
      this.routes.set(link, settle(link, ROUTES) ? found : []);
    }
    const routes = this.routes.get(link);
    const route = index < u64(routes.length) ? routes[i32(index)] : null;
    if (route === null && routes.length > 0) recordLoss(ROUTES, `${link.path()} lacks an interrupt that _PRT asks for`);
    return route;
  }

  private resolve(link: Node): LinkRoutes {
    const isFixed = childOf(link, SRS) === null;
    const current: LinkRoutes = isFixed || isEnabled(link) ? currentRoutes(link) : [];
    const offers: Interrupts[] = isFixed ? [] : interruptsOf(link, PRS);
    const routes = offers.length > 0 ? this.steer(link, current, offers) : current;
    if (routes.length === 0) fail("has no interrupt, and offers none that is safe to set");
    for (let i = 0; i < routes.length; i++) if (routes[i] !== null) this.irqsInUse.push(routes[i]!.gsi);
    return routes;
  }

  /** Keeps an interrupt only if the link offers it: after _PIC, _CRS may still show the one of the other model. */
  private steer(link: Node, current: LinkRoutes, offers: Interrupts[]): LinkRoutes {
    const routes: LinkRoutes = [];
    const irqs: u32[] = [];
    let isChanged = false;
    for (let i = 0; i < offers.length; i++) {
      const route = i < current.length ? current[i] : null;
      const offer = offers[i].numbers;
      const isKept = route !== null && (offer.length === 0 || offer.includes(route.gsi));
      irqs.push(isKept ? route!.gsi : this.leastUsed(offer));
      if (irqs[i] === 0) return [];
      routes.push(isKept ? route : routeTo(irqs[i], offers[i]));
      if (!isKept) isChanged = true;
    }
    if (!isChanged || failed()) return routes;
    const template = newValue(Type.Buffer);
    template.bytes = templateWith(offers, irqs);
    // Like Linux, this takes _SRS at its word, since many a _CRS goes on showing the old value.
    evaluateObject(childOf(link, SRS)!, [template]);
    return routes;
  }

  /** Zero if every choice is forbidden. */
  private leastUsed(choices: u32[]): u32 {
    let best: u32 = 0;
    let lowestCost = u32.MAX_VALUE;
    for (let i = 0; i < choices.length && steps.spend(1 + this.irqsInUse.length / 16); i++) {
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
