// Data Object Exchange (extended ID 0x2e), which carries keys, and Integrity and Data Encryption (0x30).

import { RO, RO_STATE, RW, RW_ANY, RW1C, TRIGGER } from "../attributes";
import { choice, decimal, Field, flag, flags, hexadecimal, plusOne, powerOfTwo } from "../field";
import { hexRegister, Register } from "../register";
import { View } from "../view";
import { megabyteBase, megabyteLimit } from "./units";

const HAS_INTERRUPT = flag("interrupt", 0);
const MAILBOX: Register[] = [
  new Register("capabilities", 0x04, 32, RO, [
    HAS_INTERRUPT,
    decimal("interruptMessage", 1, 11).is(RO_STATE).when(HAS_INTERRUPT),
  ]),
  new Register("control", 0x08, 32, RW, [
    flag("abort", 0).is(TRIGGER).unreported(),
    flag("interrupt", 1),
    flag("go", 31).is(TRIGGER).unreported(),
  ]),
  new Register("status", 0x0c, 32, RO_STATE, [
    flag("busy", 0),
    flag("interrupt", 1).is(RW1C),
    flag("error", 2),
    flag("objectReady", 31),
  ]),
];

export function showObjectExchange(view: View): void {
  view.nestAll(MAILBOX);
}

const ALGORITHMS: string[] = ["AES-GCM-256"];
const HAS_LINK_STREAMS = flag("link", 0);
const HAS_SELECTIVE_STREAMS = flag("selective", 1);
const FLOW_THROUGH = flag("flowThrough", 2);
const LINK_STREAMS = decimal("linkStreams", 13, 15, plusOne).when(HAS_LINK_STREAMS);
const SELECTIVE_STREAMS = decimal("selectiveStreams", 16, 23, plusOne).when(HAS_SELECTIVE_STREAMS);
const CAPABILITIES = new Register("capabilities", 0x04, 32, RO, [
  choice("algorithm", 8, 12, ALGORITHMS),
  LINK_STREAMS,
  SELECTIVE_STREAMS,
  flags([
    HAS_LINK_STREAMS,
    HAS_SELECTIVE_STREAMS,
    FLOW_THROUGH,
    flag("partialHeaderEncryption", 3),
    flag("aggregation", 4),
    flag("pcrc", 5),
    flag("keyManagement", 6),
    flag("configRequests", 7),
    flag("teeLimited", 24),
    flag("xt", 25),
  ]),
]);
const CONTROL = new Register("control", 0x08, 32, RW, [FLOW_THROUGH]);

/** A stream's control and status registers, read as one. */
function streamRegister(offset: u32, ownFlags: Field[]): Register {
  return new Register("stream", offset, 64, RW_ANY, [
    decimal("id", 24, 31),
    choice("state", 32, 35, ["insecure", "", "secure"]).is(RO_STATE),
    decimal("trafficClass", 19, 21),
    choice("algorithm", 14, 18, ALGORITHMS),
    choice("encryptedHeaderBits", 10, 13, ["none", "17:2", "25:2", "33:2", "41:2"]),
    decimal("nonPostedAggregation", 2, 3, powerOfTwo),
    decimal("postedAggregation", 4, 5, powerOfTwo),
    decimal("completionAggregation", 6, 7, powerOfTwo),
    flags(
      [flag("enabled", 0), flag("xt", 1), flag("pcrc", 8), flag("integrityCheckFailed", 63).is(RW1C)].concat(ownFlags),
    ),
  ]);
}

const LINK_STREAM: Register[] = [streamRegister(0x0c, [])];
const LINK_STREAM_SIZE: u32 = 8;

// A selective stream is five dwords, and then three for each of its address ranges.
const SELECTIVE_STREAM_SIZE: u32 = 20;
const RANGE_SIZE: u32 = 12;
const RANGE_COUNT = decimal("count", 0, 3);
const SELECTIVE_CAPABILITIES = new Register("capabilities", 0, 32, RO, [RANGE_COUNT]);
const SELECTIVE_STREAM: Register[] = [
  streamRegister(4, [flag("configRequests", 9), flag("default", 22), flag("teeLimited", 23)]),
  new Register("requesters", 12, 64, RW_ANY, [
    flag("requestersValid", 32),
    hexadecimal("requesterBase", 40, 55),
    hexadecimal("requesterLimit", 8, 23),
    decimal("segment", 56, 63),
  ]),
];

const RANGE_VALID = flag("valid", 0);
const BASE_LOWER = hexadecimal("base", 8, 19, megabyteBase);
const LIMIT_LOWER = hexadecimal("limit", 20, 31, megabyteLimit);
const RANGE_LOWER = new Register("lower", 0, 32, RW_ANY, [RANGE_VALID, BASE_LOWER, LIMIT_LOWER]);
const LIMIT_UPPER = hexRegister("limitUpper", 4, 32, RW_ANY);
const BASE_UPPER = hexRegister("baseUpper", 8, 32, RW_ANY);
const RANGE: Register[] = [RANGE_LOWER, LIMIT_UPPER, BASE_UPPER];

function showRanges(view: View, first: u32, count: u32): void {
  const sink = view.sink;
  sink.beginList("ranges");
  for (let i: u32 = 0, at = first; i < view.entries(count) && view.has(BASE_UPPER, at); i++, at += RANGE_SIZE) {
    const lower = view.read(RANGE_LOWER, at);
    sink.beginEntry("ranges", i);
    view.mentionAll(RANGE, at);
    view.field(RANGE_VALID, lower);
    sink.hexadecimal("base", (view.read(BASE_UPPER, at) << 32) | BASE_LOWER.value(lower));
    sink.hexadecimal("limit", (view.read(LIMIT_UPPER, at) << 32) | LIMIT_LOWER.value(lower));
    sink.endEntry();
  }
  sink.endList();
}

function showSelectiveStreams(view: View, first: u32, count: u32): void {
  view.sink.beginList("selectiveStreams");
  for (let i: u32 = 0, at = first; i < view.entries(count) && view.has(SELECTIVE_CAPABILITIES, at); i++) {
    const ranges = RANGE_COUNT.raw(view.read(SELECTIVE_CAPABILITIES, at));
    view.sink.beginEntry("selectiveStreams", i);
    view.showAll(SELECTIVE_STREAM, at);
    showRanges(view, at + SELECTIVE_STREAM_SIZE, ranges);
    view.sink.endEntry();
    at += SELECTIVE_STREAM_SIZE + ranges * RANGE_SIZE;
  }
  view.sink.endList();
}

export function showEncryption(view: View): void {
  const capabilities = view.read(CAPABILITIES);
  const links = HAS_LINK_STREAMS.isSet(capabilities) ? u32(LINK_STREAMS.value(capabilities)) : 0;
  const selective = HAS_SELECTIVE_STREAMS.isSet(capabilities) ? u32(SELECTIVE_STREAMS.value(capabilities)) : 0;
  view.nest(CAPABILITIES);
  view.nest(CONTROL);
  view.list("linkStreams", LINK_STREAM, links, LINK_STREAM_SIZE);
  showSelectiveStreams(view, LINK_STREAM[0].offset + links * LINK_STREAM_SIZE, selective);
}
