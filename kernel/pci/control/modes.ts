// What a driver can ask of a function's power and resets. Users' drivers compile this file, so it imports nothing.

export enum PowerState {
  D0,
  D1,
  D2,
  D3Hot,
}

/** From the gentlest up. */
export enum ResetMethod {
  /** The first of the others that the function has, and that hits no other function. */
  Gentlest = -1,
  /** Function level reset, by the PCI Express or the Advanced Features capability. */
  Flr,
  /** To D3hot and back. */
  Power,
  /** A secondary bus reset, by the bridge above. */
  Bus,
}
