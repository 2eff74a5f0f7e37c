// The JSON report. schema/report.schema.json says the same to other languages, and docs/formats.md to people.

/** `0000:01:00.0` */
export type FunctionAddress = string;
/** Lower case with a `0x` prefix, since the value may exceed 2^53. */
export type HexNumber = string;

export type FieldValue = boolean | number | string | FieldValue[] | Fields;
export interface Fields {
  [name: string]: FieldValue;
}

export interface Bar {
  /** The register's number. A 64-bit BAR is one entry. */
  index: number;
  kind: "io" | "mem32" | "mem64" | "mem1m";
  prefetchable: boolean;
  /** Null when unassigned. */
  address: HexNumber | null;
  /** Null when a dump does not give it. */
  size: HexNumber | null;
}

export interface Rom {
  address: HexNumber | null;
  size: HexNumber | null;
  enabled: boolean;
}

export interface BridgeWindow {
  kind: "io" | "memory" | "prefetchable";
  /** The width of its addresses. */
  bits: number;
  base: HexNumber;
  /** The last address in the window. */
  limit: HexNumber;
}

export interface Bridge {
  primary: number;
  secondary: number;
  subordinate: number;
  /** The open ones. */
  windows: BridgeWindow[];
}

export interface Capability {
  offset: number;
  id: number;
  extended: boolean;
  /** Of an extended capability. */
  version?: number;
  name: string;
  fields: Fields;
}

export interface VitalProductData {
  name: string | null;
  /** Each character of a value stands for one byte. */
  keywords: { keyword: string; value: string; writable: boolean }[];
  checksum: "good" | "bad" | null;
  /** Why it could not be read to its end. */
  problem: string | null;
}

export interface Interrupt {
  /** Null for a function that only sends messages. */
  pin: "A" | "B" | "C" | "D" | null;
  line: number;
  /** Present once the pin is routed. */
  gsi?: number;
  trigger?: "level" | "edge";
  polarity?: "high" | "low";
  source?: "acpi" | "mp" | "line" | "msi" | "msix";
  delivery?: "pic" | "ioapic" | "msi" | "msix";
}

export interface PciFunction {
  address: FunctionAddress;
  /** The bridge above; null on a root bus. */
  parent: FunctionAddress | null;
  /** Of a virtual function. */
  physicalFunction?: FunctionAddress;
  vendorId: string;
  deviceId: string;
  classCode: string;
  revision: string;
  headerType: number;
  multifunction: boolean;
  subsystemVendorId?: string;
  subsystemId?: string;
  vendorName?: string;
  deviceName?: string;
  className?: string;
  interfaceName?: string;
  bars: Bar[];
  rom: Rom | null;
  bridge: Bridge | null;
  /** Command, Status, BIST, Bridge Control and the header's other registers. */
  header: Fields;
  capabilities: Capability[];
  interrupt: Interrupt | null;
  /** With the option `vpd`, of a function that has the capability. */
  vpd?: VitalProductData;
}

export interface RootBus {
  segment: number;
  bus: number;
  source: "acpi" | "probe";
  /** Its name in the ACPI namespace. Snapshots of earlier versions lack it. */
  path?: string | null;
  /** What ACPI says that it forwards. */
  windows: { kind: "io" | "memory"; base: HexNumber; limit: HexNumber }[];
}

/** An entry of the _PRT of `bridge`, which is a path in the ACPI namespace like `link`. */
export interface RoutingEntry {
  bridge: string;
  device: number;
  pin: "A" | "B" | "C" | "D";
  /** Null if it could not be found out. */
  gsi: number | null;
  /** Null if the pin is wired straight to its input. */
  link: string | null;
}

export interface Finding {
  code: string;
  severity: "info" | "warning" | "error";
  /** Null for a finding about the whole machine. */
  address: FunctionAddress | null;
  message: string;
}

export interface Check {
  address: FunctionAddress;
  driver: string;
  test: string;
  passed: boolean;
  detail: string;
}

/** What one rule of `tspci check` says of one function. */
export interface RuleResult {
  rule: string;
  address: FunctionAddress;
  /** `warn` is advice, and `known` a failure that the baseline holds. */
  result: "pass" | "fail" | "warn" | "skip" | "known";
  /** Empty for a plain pass. */
  message: string;
}

export interface BaselineEntry {
  rule: string;
  /** `1b36:000c` */
  id: string;
}

export interface RuleDescription {
  id: string;
  kind: "static" | "active";
  statement: string;
  source: string;
}

export interface Report {
  schema: number;
  functions: PciFunction[];
  roots: RootBus[];
  /** In a replay of ACPI tables with `irq`. */
  routes?: RoutingEntry[];
  findings: Finding[];
  selftest: Check[];
  /** Of a check. */
  checks?: RuleResult[];
  /** Of a check with a baseline: the entries that can go. */
  noLongerFailing?: BaselineEntry[];
  stats: { configReads: number; configWrites: number };
}

export interface Result extends Report {
  /** 1 after a failed check, or an error finding with `strict`; else 0. `JSON.stringify` leaves it out. */
  readonly status: number;
}
