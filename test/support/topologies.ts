import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";

const FOLDER = new URL("../topologies/", import.meta.url);

export function words(text: string): string[] {
  return text.replace(/^#.*/gm, "").trim().split(/\s+/);
}

export function topologyFile(name: string): string {
  return readFileSync(new URL(name, FOLDER), "utf8");
}

export function topology(name: string): string[] {
  return words(topologyFile(`${name}.args`));
}

/** The machine with 240 ports is left to the benchmark. */
export const TOPOLOGIES = readdirSync(FOLDER)
  .filter((name) => name.endsWith(".args") && !name.includes("240"))
  .map((name) => name.replace(".args", ""));

const CARDS = [
  "edu",
  "edu",
  "virtio-rng-pci",
  "qemu-xhci",
  "nvme,serial=s",
  "pci-testdev,membar=64M",
  "ich9-intel-hda",
];
const CONVENTIONAL_CARDS = [...CARDS, "e1000", "pci-serial", "pci-testdev,membar=4G"];

/** A machine of bridges, switches, extra roots and multifunction cards, which depends on the seed alone. */
export function randomTopology(seed: number): string[] {
  const dice = fc.sample(fc.noBias(fc.nat(1 << 20)), { seed, numRuns: 2000 });
  const roll = (sides: number) => (dice.pop() ?? 0) % sides;
  const express = seed % 2 === 0;
  const args = ["-machine", express ? "q35" : "pc"];
  let bridges = 0;
  const add = (model: string, bus: string, address: string) =>
    args.push("-device", `${model},bus=${bus},addr=${address}`);
  const addBridge = (model: string, bus: string, address: string) => {
    add(`${model.replace("#", `${++bridges}`)},id=b${bridges}`, bus, address);
    return `b${bridges}`;
  };
  const addCard = (cards: string[], bus: string, slot: string) => {
    const functions = roll(3) === 0 ? [0, 1 + roll(7)] : [0];
    for (const func of functions)
      add(`${cards[roll(cards.length)]},multifunction=${functions.length > 1 ? "on" : "off"}`, bus, `${slot}.${func}`);
  };
  const slots = (first: number, count: number) => [
    ...new Set(Array.from({ length: count }, () => (first + roll(24)).toString(16))),
  ];
  // SeaBIOS has I/O space for about a dozen bridges.
  const fillConventional = (bus: string, count: number) => {
    for (const slot of slots(5, count)) {
      if (bridges < 7 && roll(3) === 0) fillConventional(addBridge("pci-bridge,chassis_nr=#", bus, slot), roll(4));
      else addCard(CONVENTIONAL_CARDS, bus, slot);
    }
  };
  const fillLink = (bus: string) => {
    const kind = bridges < 6 ? roll(5) : 4;
    if (kind === 0) fillConventional(addBridge("pcie-pci-bridge", bus, "0"), 2);
    else if (kind === 1) {
      const inside = addBridge("x3130-upstream", bus, "0");
      for (const slot of slots(0, 2)) fillLink(addBridge("xio3130-downstream,chassis=#", inside, slot));
    } else if (kind > 2) addCard(CARDS, bus, "0");
  };
  if (roll(2) === 0) {
    add(`${express ? "pxb-pcie" : "pxb"},id=extra,bus_nr=${0x30 + roll(0x90)}`, express ? "pcie.0" : "pci.0", "3");
    if (express) addCard(CARDS, addBridge("pcie-root-port,chassis=#", "extra", "0"), "0");
    else fillConventional("extra", 2);
  }
  if (express) for (const slot of slots(5, 3)) fillLink(addBridge("pcie-root-port,chassis=#", "pcie.0", slot));
  else fillConventional("pci.0", 6);
  return args;
}
