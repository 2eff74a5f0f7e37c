// The named objects. One hash table, keyed by parent and name, finds any child in constant time.

import { heapBytes } from "./evaluation";
import { Field } from "./fields";
import { Op } from "./opcodes";
import { Region } from "./regions";
import { segmentText } from "./spelling";
import { Subject } from "./subject";
import { NONE, Type, VALUE_BYTES, Value } from "./values";

const ARGUMENT_COUNT_MASK: u32 = 0x07;
const NODE_BYTES: u64 = 96;
const TABLE_BYTES_PER_BUCKET: i32 = 16;
const GOLDEN_RATIO: u32 = 0x9e3779b1;

/** Up to BufferField, these are the numbers that the ObjectType operator returns. */
export enum NodeType {
  Scope = 0,
  /** An integer, string, buffer or package, according to its value. */
  Data = 1,
  FieldUnit = 5,
  Device = 6,
  Event = 7,
  Method = 8,
  Mutex = 9,
  Region = 10,
  PowerResource = 11,
  Processor = 12,
  ThermalZone = 13,
  BufferField = 14,
  Alias,
  Local,
  Argument,
}

export class Node extends Subject {
  value: Value = NONE;
  field: Field | null = null;
  region: Region | null = null;
  /** The reference to this node, made once. For an alias, the reference to what it stands for. */
  reference: Value | null = null;

  /** A method's flags and body, or the operands of a declaration that is put off until its first use. */
  code: usize = 0;
  codeEnd: usize = 0;
  /** The opcode of that declaration, or Zero once it has run. */
  pending: Op = Op.Zero;
  /** Where that declaration stands, which is not the parent if its name is a path. */
  scope: Node | null = null;

  /** The method call that declared it, and with which it ends. Zero for what a table declared. */
  owner: u32 = 0;
  isRunning: bool = false;
  isInitialized: bool = false;
  /** A child is a region in config space, so _REG is due. */
  hasConfigRegion: bool = false;

  /** The devices among the children, newest first. */
  lastDevice: Node | null = null;
  previousDevice: Node | null = null;
  nextInBucket: Node | null = null;

  constructor(
    public parent: Node | null,
    public name: u32,
    public type: NodeType,
  ) {
    super();
    heapBytes.spend(NODE_BYTES);
  }

  /** A method without code is `_OSI`, which the interpreter provides. */
  get argumentCount(): i32 {
    return this.code === 0 ? 1 : load<u8>(this.code) & ARGUMENT_COUNT_MASK;
  }

  /** As ASL writes it, such as `\_SB.PCI0`. */
  path(): string {
    const segments: string[] = [];
    for (let node: Node = this; node.parent !== null; node = node.parent!) segments.push(segmentText(node.name));
    return `\\${segments.reverse().join(".")}`;
  }
}

class NodeReference extends Value {
  constructor(public node: Node) {
    super(Type.NodeReference);
    heapBytes.spend(VALUE_BYTES);
  }
}

export function referenceTo(node: Node): Value {
  if (node.reference === null) node.reference = new NodeReference(node);
  return node.reference!;
}

/** Null for any value but a reference to a node. */
export function nodeOf(value: Value): Node | null {
  return value.type === Type.NodeReference ? (value as NodeReference).node : null;
}

let rootNode: Node | null = null;
let buckets = new StaticArray<Node | null>(0);
let hashShift: u32 = 0;

/** Every device that a table declared, in order. */
export let devices: Node[] = [];

/** The hash table never grows: the size of the tables bounds the number of names, and `Load` adds few. */
export function resetTree(tableBytes: i32): void {
  hashShift = min(clz(tableBytes / TABLE_BYTES_PER_BUCKET), 24);
  buckets = new StaticArray<Node | null>(1 << (32 - hashShift));
  devices = [];
  rootNode = new Node(null, 0, NodeType.Scope);
}

export function root(): Node {
  return rootNode!;
}

function bucketOf(parent: Node, name: u32): i32 {
  return ((name + u32(changetype<usize>(parent)) * GOLDEN_RATIO) * GOLDEN_RATIO) >> hashShift;
}

/** Sees through an alias. */
export function childOf(parent: Node, name: u32): Node | null {
  for (let node = buckets[bucketOf(parent, name)]; node !== null; node = node!.nextInBucket) {
    if (node.name !== name || node.parent !== parent) continue;
    return node.type === NodeType.Alias ? nodeOf(node.reference!) : node;
  }
  return null;
}

export function addChild(parent: Node, name: u32, type: NodeType, owner: u32 = 0): Node {
  const node = new Node(parent, name, type);
  const bucket = bucketOf(parent, name);
  node.owner = owner;
  node.nextInBucket = buckets[bucket];
  buckets[bucket] = node;
  if (type === NodeType.Device && owner === 0) {
    node.previousDevice = parent.lastDevice;
    parent.lastDevice = node;
    devices.push(node);
  }
  return node;
}

export function removeChild(node: Node): void {
  const bucket = bucketOf(node.parent!, node.name);
  let before = buckets[bucket]!;
  if (before === node) buckets[bucket] = node.nextInBucket;
  else {
    while (before.nextInBucket !== node) before = before.nextInBucket!;
    before.nextInBucket = node.nextInBucket;
  }
}
