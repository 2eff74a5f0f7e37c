/** The exit codes, which are the kernel's statuses too. */
export const Status = { Done: 0, CheckFailed: 1, BadInput: 2, Panic: 3 } as const;

/** Ends a run without a report: status 2 for a bad option or input, 3 for a panic, a time-out or a QEMU failure. */
export class TspciError extends Error {
  override readonly name: string = "TspciError";
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function badInput(message: string): TspciError {
  return new TspciError(Status.BadInput, message);
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
