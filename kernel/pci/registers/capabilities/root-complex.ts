// Root Complex Link Declaration (extended ID 0x05) and Event Collector Endpoint Association (0x07).

import { RO, RO_STATE } from "../attributes";
import { choice, decimal, flag } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";

const LINK_COUNT = decimal("count", 8, 15);
const ELEMENT = new Register("element", 0x04, 32, RO, [
  choice("elementType", 0, 3, ["configSpace", "egressPort", "internalLink"]),
  decimal("component", 16, 23),
  decimal("port", 24, 31),
]);

const LINK_SIZE: u32 = 16;
const LINK: Register[] = [
  new Register("description", 0x10, 32, RO, [
    flag("valid", 0),
    choice("type", 1, 1, ["memory", "configSpace"]),
    flag("associateRcrb", 2),
    decimal("targetComponent", 16, 23),
    decimal("targetPort", 24, 31),
  ]),
  hexRegister("address", 0x18, 64, RO_STATE),
];

export function showLinkDeclaration(view: View): void {
  view.show(ELEMENT);
  view.list("links", LINK, LINK_COUNT.raw(view.read(ELEMENT)), LINK_SIZE);
}

const VERSION = decimal("version", 16, 19);
const HEADER = new Register("header", 0x00, 32, RO, [VERSION]);
const DEVICES = hexRegister("deviceMap", 0x04, 32, RO);
const BUSES = new Register("buses", 0x08, 32, RO_STATE, [decimal("nextBus", 8, 15), decimal("lastBus", 16, 23)]);

export function showEventCollector(view: View): void {
  view.show(DEVICES);
  if (view.applies(VERSION.raw(view.read(HEADER)) >= 2)) view.show(BUSES);
}
