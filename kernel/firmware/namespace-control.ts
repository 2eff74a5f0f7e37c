// What the operating system asks of firmware: control of PCI Express features, and how to power off.

import { littleEndian } from "../util/bytes";
import { failType, toInteger } from "./aml/conversions";
import { begin, fail, failed } from "./aml/evaluation";
import { evaluateObject } from "./aml/methods";
import { asData } from "./aml/objects";
import { CONTROL, settle } from "./aml/problems";
import { segment } from "./aml/spelling";
import { childOf, Node, root } from "./aml/tree";
import { bytesFrom, integer, Type, Value } from "./aml/values";

const OSC = segment("_OSC");
const S5 = segment("_S5");

/** 33db4d5b-1ff7-401c-9657-7441c03dd766, the interface of a PCI host bridge (PCI Firmware 3.3, section 4.5). */
const HOST_BRIDGE_UUID: StaticArray<u32> = [0x33db4d5b, 0x401c1ff7, 0x41745796, 0x66d73dc0];
const REVISION: u64 = 1;

/** In the first dword: a flag for the call, and in the answer "failed", "unknown UUID" and "unknown revision". */
const QUERY: u32 = 1 << 0;
const ERRORS: u32 = (1 << 1) | (1 << 2) | (1 << 3);

/** Extended config space, ASPM, clock power management, segments and MSI. Firmware commonly insists on all five. */
const SUPPORTED: u32 = 0x1f;

/** Bits of the control dword. */
export enum Feature {
  HotPlug = 1 << 0,
  Pme = 1 << 2,
  Aer = 1 << 3,
  /** The registers of the PCI Express capability, without which the others are of no use. */
  ExpressCapability = 1 << 4,
}

const WANTED: u32 = Feature.HotPlug | Feature.Pme | Feature.Aer | Feature.ExpressCapability;

export enum OscOutcome {
  /** There is no ACPI, no object for the root, or no _OSC in it. */
  Absent,
  /** _OSC could not be evaluated. */
  Failed,
  Refused,
  /** The capability structure, and perhaps more. */
  Granted,
}

export class NativeControl {
  constructor(
    public outcome: OscOutcome,
    public granted: u32 = 0,
  ) {}

  has(feature: Feature): bool {
    return (this.granted & feature) !== 0;
  }
}

function bufferOf(dwords: StaticArray<u32>): Value {
  return bytesFrom(Type.Buffer, 4 * dwords.length, changetype<usize>(dwords), 4 * dwords.length);
}

/** The features among `wanted` that firmware grants, or would grant. */
function callOsc(osc: Node, flags: u32, wanted: u32): u32 {
  const request = bufferOf([flags, SUPPORTED, wanted]);
  const answer = asData(evaluateObject(osc, [bufferOf(HOST_BRIDGE_UUID), integer(REVISION), integer(3), request]));
  if (answer.type !== Type.Buffer) failType(answer, "a buffer");
  if (failed() || (littleEndian(answer.bytes, 0, 4) & ERRORS) !== 0) return 0;
  return u32(littleEndian(answer.bytes, 8, 4)) & wanted;
}

/** A request cannot be taken back, so queries first narrow it to what firmware will grant as a whole. */
export function negotiateControl(bridge: Node): NativeControl {
  const osc = childOf(bridge, OSC);
  if (osc === null) return new NativeControl(OscOutcome.Absent);
  begin();
  let wanted: u32 = 0;
  let offered = WANTED;
  while (offered !== wanted && (offered & Feature.ExpressCapability) !== 0) {
    wanted = offered;
    offered = callOsc(osc, QUERY, wanted);
  }
  const granted = offered === wanted ? callOsc(osc, 0, wanted) : 0;
  if (!settle(osc, CONTROL)) return new NativeControl(OscOutcome.Failed);
  const isGranted = (granted & Feature.ExpressCapability) !== 0;
  return isGranted ? new NativeControl(OscOutcome.Granted, granted) : new NativeControl(OscOutcome.Refused);
}

/** The values of SLP_TYP in the PM1a and PM1b control registers. */
export class SleepTypes {
  constructor(
    public a: u32,
    public b: u32,
  ) {}
}

/** Null without \_S5, and on failure. */
export function readSoftOff(): SleepTypes | null {
  const state = childOf(root(), S5);
  if (state === null) return null;
  begin();
  const list = asData(evaluateObject(state)).elements;
  if (list.length === 0) fail("gives no sleep type");
  const first = list.length > 0 ? u32(toInteger(list[0])) : 0;
  // ACPI 1.0 packs both into one element.
  const second = list.length > 1 && list[1].type !== Type.None ? u32(toInteger(list[1])) : first >> 8;
  return failed() ? null : new SleepTypes(first & 7, second & 7);
}
