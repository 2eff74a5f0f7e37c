// Looking up and declaring names (ACPI 6.5, section 5.3).

import { Cursor } from "./cursor";
import { fail, failed, steps } from "./evaluation";
import { Frame } from "./frame";
import { failMissing, nameText, PARENT_PREFIX, ROOT_PREFIX, readSegmentCount, UNDERSCORE } from "./spelling";
import { addChild, childOf, Node, NodeType, root } from "./tree";

const DOT: u32 = 0x2e;

/** The scope that the prefixes lead to; null above the root. */
function readPrefixes(cursor: Cursor, scope: Node): Node | null {
  if (cursor.accept(ROOT_PREFIX)) return root();
  let node: Node | null = scope;
  while (cursor.accept(PARENT_PREFIX) && steps.spend(1)) if (node !== null) node = node.parent;
  return node;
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
