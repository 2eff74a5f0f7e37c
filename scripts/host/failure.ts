/** The exit codes, which are the kernel's statuses too. */
export const Status = { Done: 0, CheckFailed: 1, BadInput: 2, Panic: 3 } as const;

/** Ends a run without a report: status 2 for a bad option or input, 3 for a panic, a time-out or a QEMU failure. */
export class TspciError extends Error {
  override readonly name: string = "TspciError";
  readonly status: number;
  /** The message, without the output of QEMU that it repeats from standard error. */
  readonly summary: string;

  constructor(status: number, message: string, repeated: string = "") {
    super(message + repeated);
    this.status = status;
    this.summary = message;
  }
}

export function badInput(message: string): TspciError {
  return new TspciError(Status.BadInput, message);
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
