// Opens the AML interpreter to the tests in test/aml. Results travel as JSON.

import { begin, describeFailure, fail, failed } from "../../kernel/firmware/aml/evaluation";
import { evaluateObject } from "../../kernel/firmware/aml/methods";
import { findPath } from "../../kernel/firmware/aml/names";
import { Problem, problems } from "../../kernel/firmware/aml/problems";
import { PRT } from "../../kernel/firmware/aml/recovery";
import { childOf, devices, root } from "../../kernel/firmware/aml/tree";
import { NONE, Type, Value } from "../../kernel/firmware/aml/values";
import { Host, Namespace, Node, RootBridge, RootRanges, Router, Space } from "../../kernel/firmware/namespace";
import { hex } from "../../kernel/util/hex";
import { Range } from "../../kernel/util/range";

declare function readConfig(address: u64, offset: u32, bytes: u32): u32;
declare function writeConfig(address: u64, offset: u32, bytes: u32, value: u32): void;

class TestHost extends Host {
  constructor() {
    super();
    this.smiPort = 0xb0;
  }

  readConfig(address: u64, offset: u32, bytes: u32): u32 {
    return readConfig(address, offset, bytes);
  }

  writeConfig(address: u64, offset: u32, bytes: u32, value: u32): void {
    writeConfig(address, offset, bytes, value);
  }

  recordedByte(_space: Space, _address: u64): i32 {
    return -1;
  }

  findTables(_signature: string): Uint8Array[] {
    return [];
  }
}

const tables: Uint8Array[] = [];
const failures: string[] = [];
let loaded: Namespace | null = null;
let usesApic: bool = false;

function router(): Router {
  return loaded!.router(usesApic);
}

function list(items: string[]): string {
  return `[${items.join(",")}]`;
}

function quote(text: string): string {
  return `"${text.replaceAll("\\", "\\\\").replaceAll('"', '\\"')}"`;
}

function find(path: string): Node | null {
  begin();
  return findPath(root(), Uint8Array.wrap(String.UTF8.encode(path)));
}

function showValue(value: Value): string {
  if (value.type === Type.Integer) return `"0x${hex(value.integer)}"`;
  if (value.type === Type.Buffer) return `{"buffer":[${value.bytes.join(",")}]}`;
  if (value.type === Type.String) return `{"string":${quote(String.UTF8.decode(value.bytes.buffer))}}`;
  if (value.type !== Type.Package) return "null";
  return list(value.elements.map<string>((element: Value) => showValue(element)));
}

function showList(ranges: Range[]): string {
  return list(ranges.map<string>((range: Range) => `"${hex(range.first)}-${hex(range.last)}"`));
}

function showRanges(ranges: RootRanges | null): string {
  return ranges === null ? "null" : `{"io":${showList(ranges.io)},"memory":${showList(ranges.memory)}}`;
}

function showRoots(roots: RootBridge[] | null): string {
  if (roots === null) return "null";
  return list(
    roots.map<string>((it: RootBridge) => `[${quote(it.node.path())},${it.segment},${it.firstBus},${it.lastBus}]`),
  );
}

/** Returns where the host is to put the table's bytes. */
export function addTable(length: i32): usize {
  const table = new Uint8Array(length);
  tables.push(table);
  return table.dataStart;
}

export function loadNamespace(): void {
  loaded = new Namespace(tables, new TestHost());
}

export function allowWrites(): void {
  loaded!.allowWrites();
}

export function selectInterruptModel(apic: bool): void {
  usesApic = apic;
  router();
}

/** The namespace's problems, and the failures of `evaluate`. */
export function errors(): string {
  let clauses: string[] = [];
  for (let i = 0; i < problems.length; i++) clauses = clauses.concat(problems[i].clauses);
  return list(clauses.concat(failures).map<string>((text: string) => quote(text)));
}

/** What a report would now get. */
export function findings(): string {
  const taken = loaded!.takeProblems();
  return list(taken.map<string>((it: Problem) => quote(`${it.isWarning ? "warning" : "info"}: ${it.message()}`)));
}

function run(path: string): Value {
  const node = find(path);
  if (node === null) fail(`has no ${path}`);
  const value = node !== null ? evaluateObject(node) : NONE;
  if (!failed()) return value;
  const failure = describeFailure(node !== null ? node : root());
  if (!failures.includes(failure)) failures.push(failure);
  return NONE;
}

export function evaluate(path: string): string {
  return showValue(run(path));
}

/** For results of unknown shape, which may be too large or deep to show. */
export function evaluateType(path: string): string {
  return run(path).type.toString();
}

export function rootBridges(): string {
  return showRoots(loaded!.rootBridges());
}

export function knownRootBridges(): string {
  return showRoots(loaded!.knownRootBridges());
}

export function rootRanges(path: string): string {
  const roots = loaded!.knownRootBridges();
  let index = 0;
  while (roots[index].node !== find(path)) index++;
  return showRanges(roots[index].ranges());
}

export function reservedRanges(): string {
  return showRanges(loaded!.reservedRanges());
}

export function nativeControl(): string {
  const control = loaded!.nativeControl(loaded!.knownRootBridges()[0]);
  const outcomes = ["absent", "failed", "refused", "granted"];
  return list([quote(outcomes[control.outcome]), control.granted.toString()]);
}

export function softOff(): string {
  const types = loaded!.softOff();
  return types === null ? "null" : `[${types.a},${types.b}]`;
}

export function child(path: string, device: u32, func: u32): string {
  const node = router().child(find(path)!, device, func);
  return node === null ? "null" : `[${quote(node.path())},${childOf(node, PRT) !== null}]`;
}

export function route(path: string, device: u32, pin: u32): string {
  const found = router().route(find(path)!, device, pin);
  return found === null ? "null" : `{"gsi":${found.gsi},"level":${found.level},"activeLow":${found.activeLow}}`;
}

/** Asks every question of every device, for tables whose contents are unknown. */
export function exercise(): void {
  const acpi = loaded!;
  acpi.rootBridges();
  acpi.allowWrites();
  const roots = acpi.knownRootBridges();
  const routes = acpi.router(true);
  acpi.reservedRanges();
  acpi.softOff();
  routes.allEntries();
  for (let i = 0; i < roots.length; i++) {
    roots[i].ranges();
    acpi.nativeControl(roots[i]);
  }
  for (let i = 0; i < devices.length; i++) {
    routes.child(devices[i], 1, 0);
    for (let slot: u32 = 0; slot < 16; slot++) routes.route(devices[i], slot / 4, slot % 4);
  }
}
