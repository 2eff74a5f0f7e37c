/** One field of the header or of a capability. docs/capabilities.md explains the names. */
export interface RegisterField {
  name: string;
  /** Its key, such as `msi`; null in the header. */
  capability: string | null;
  /** Of its register, from the start of the capability or header. */
  offset: number;
  /** Its first and last bit in that register. */
  low: number;
  high: number;
  access: "RO" | "RW" | "RW1C" | "reserved";
  /** It outlasts a hot reset and a function level reset. */
  sticky: boolean;
  /** Writing 1 starts something, and the bit does not keep what was written. */
  trigger: boolean;
  /** It tells what state a function is in rather than what it is, so `diff` counts it only with `exact`. */
  state: boolean;
  /** Its bits after a reset, where they are fixed. */
  reset: number | null;
}

export interface Registers {
  schema: 1;
  fields: RegisterField[];
}
