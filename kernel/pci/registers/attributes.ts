// What software may do with a field, and what becomes of it in a reset.

export enum FieldAccess {
  ReadOnly,
  ReadWrite,
  WriteOneToClear,
  /** Writing 1 starts something, such as a reset. The bit does not keep what was written. */
  Trigger,
  Reserved,
}

/** In the order of the enum, and in the words of the specifications, which count a trigger as RW. */
export const ACCESS_NAMES: StaticArray<string> = ["RO", "RW", "RW1C", "RW", "reserved"];

/** The reset value of a field for which none is fixed. */
export const ANY: u64 = u64.MAX_VALUE;

export class Attributes {
  constructor(
    public access: FieldAccess,
    /** Tells what state the function is in, rather than what it is. */
    public state: bool,
    /** The field's bits after a reset, moved down to bit 0. A function may wire a feature that it lacks to 0. */
    public reset: u64,
    /** Outlasts a hot reset and a function level reset. */
    public sticky: bool = false,
  ) {}

  resetTo(reset: u64): Attributes {
    return new Attributes(this.access, this.state, reset, this.sticky);
  }
}

export const RO = new Attributes(FieldAccess.ReadOnly, false, ANY);
/** Software cannot write it, but the hardware changes it. */
export const RO_STATE = new Attributes(FieldAccess.ReadOnly, true, ANY);
export const ROS = new Attributes(FieldAccess.ReadOnly, true, ANY, true);
export const RW = new Attributes(FieldAccess.ReadWrite, true, 0);
/** Holds anything after a reset. */
export const RW_ANY = RW.resetTo(ANY);
export const RWS = new Attributes(FieldAccess.ReadWrite, true, 0, true);
export const RW1C = new Attributes(FieldAccess.WriteOneToClear, true, 0);
export const RW1CS = new Attributes(FieldAccess.WriteOneToClear, true, 0, true);
export const TRIGGER = new Attributes(FieldAccess.Trigger, true, 0);
export const RSVD = new Attributes(FieldAccess.Reserved, false, 0);
