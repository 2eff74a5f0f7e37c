/** Where one driver's checks on one function go. */
export abstract class Outcomes {
  /** Returns `passed`. */
  abstract add(test: string, passed: bool, detail: string): bool;
}
