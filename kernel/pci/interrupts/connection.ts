// A function's interrupt, once it is connected to a handler.

export abstract class Listener {
  /** Silences the function, and says whether it had asked. `index` counts its vectors from 0. */
  abstract notify(index: u32): bool;
}

export abstract class Connection {
  /** How many vectors were granted. */
  count: u32 = 1;

  /** False if the function cannot mask this vector. */
  abstract mask(index: u32, masked: bool): bool;
  abstract disconnect(): void;
}
