// Name strings: reading, looking up and declaring them (ACPI 6.5, sections 5.3 and 20.2.2).

import { Cursor } from "./cursor";
import { fail, failed, steps } from "./evaluation";
import { Frame } from "./frame";
import { addChild, childOf, Node, NodeType, root, segmentText } from "./tree";

const ROOT_PREFIX: u32 = 0x5c;
const PARENT_PREFIX: u32 = 0x5e;
const DUAL_PREFIX: u32 = 0x2e;
const MULTI_PREFIX: u32 = 0x2f;
const UNDERSCORE: u32 = 0x5f;
const DOT: u32 = 0x2e;

export function startsName(byte: u32): bool {
  if (byte >= 0x41 && byte <= 0x5a) return true;
  return byte === UNDERSCORE || byte === ROOT_PREFIX || byte === PARENT_PREFIX || (byte | 1) === MULTI_PREFIX;
}

/** The scope that the prefixes lead to; null above the root. */
function readPrefixes(cursor: Cursor, scope: Node): Node | null {
  if (cursor.accept(ROOT_PREFIX)) return root();
  let node: Node | null = scope;
  while (cursor.accept(PARENT_PREFIX) && steps.spend(1)) if (node !== null) node = node.parent;
  return node;
}

function readSegmentCount(cursor: Cursor): u32 {
  if (cursor.accept(0)) return 0;
  if (cursor.accept(DUAL_PREFIX)) return 2;
  return cursor.accept(MULTI_PREFIX) ? cursor.byte() : 1;
}

function descend(cursor: Cursor, from: Node | null, count: u32): Node | null {
  let node = from;
  for (let i: u32 = 0; i < count; i++) {
    const name = cursor.dword();
    if (node !== null) node = childOf(node, name);
  }
  return node;
}

/** A single segment without a prefix is sought in every enclosing scope. */
function searchUpwards(scope: Node, name: u32): Node | null {
  for (let node: Node | null = scope; node !== null; node = node.parent) {
    const found = childOf(node, name);
    if (found !== null) return found;
  }
  return null;
}

export function skipName(cursor: Cursor): void {
  readPrefixes(cursor, root());
  cursor.skip(4 * readSegmentCount(cursor));
}

/** Reads a name and returns its object, or null if there is none. */
export function findName(frame: Frame): Node | null {
  const start = frame.at;
  const base = readPrefixes(frame, frame.scope);
  const count = readSegmentCount(frame);
  return frame.at === start ? searchUpwards(frame.scope, frame.dword()) : descend(frame, base, count);
}

/** Like `findName`, but a missing object is a failure. */
export function requireName(frame: Frame): Node | null {
  const start = frame.at;
  const node = findName(frame);
  if (node === null) failMissing(start, frame.at);
  return failed() ? null : node;
}

export function failMissing(start: usize, end: usize): void {
  if (!failed()) fail(`refers to ${nameText(new Cursor(start, end))}, which does not exist`);
}

function nameText(cursor: Cursor): string {
  const start = cursor.at;
  readPrefixes(cursor, root());
  const prefixes = String.UTF8.decodeUnsafe(start, cursor.at - start);
  const segments: string[] = [];
  for (let count = readSegmentCount(cursor); count > 0; count--) segments.push(segmentText(cursor.dword()));
  return prefixes + segments.join(".");
}

/** Looks up a path written as in ASL, which DerefOf and some routing tables hold in a string. */
export function findPath(scope: Node, text: Uint8Array): Node | null {
  if (!steps.spend(text.length)) return null;
  const cursor = new Cursor(text.dataStart, text.dataStart + text.length);
  let node = readPrefixes(cursor, scope);
  let isFirst = cursor.at === text.dataStart;
  while (node !== null && cursor.hasMore) {
    let name: u32 = 0;
    for (let shift: u32 = 0; shift < 32; shift += 8) {
      name |= (cursor.hasMore && cursor.peek() !== DOT ? cursor.byte() : UNDERSCORE) << shift;
    }
    if (isFirst && !cursor.hasMore) return searchUpwards(scope, name);
    if (cursor.hasMore && !cursor.accept(DOT)) return null;
    node = childOf(node, name);
    isFirst = false;
  }
  return node;
}

/** Reads a name and creates its object; null on failure. */
export function declareName(frame: Frame, type: NodeType): Node | null {
  const start = frame.at;
  const base = readPrefixes(frame, frame.scope);
  const count = readSegmentCount(frame);
  if (count === 0) {
    fail("declares an object without a name");
    return null;
  }
  const parent = descend(frame, base, count - 1);
  const name = frame.dword();
  if (parent !== null) return declareChild(frame, parent, name, type);
  if (!failed()) fail(`declares ${nameText(new Cursor(start, frame.at))} in a scope that does not exist`);
  return null;
}

export function declareChild(frame: Frame, parent: Node, name: u32, type: NodeType): Node | null {
  if (failed()) return null;
  const existing = childOf(parent, name);
  if (existing !== null) {
    // A declaration inside a loop runs once for each turn.
    if (frame.isInMethod && existing.owner === frame.call && existing.type === type) return existing;
    fail(`declares ${existing.path()} a second time`);
    return null;
  }
  const node = addChild(parent, name, type, frame.call);
  if (frame.isInMethod) {
    if (frame.declared === null) frame.declared = [];
    frame.declared!.push(node);
  }
  return node;
}
