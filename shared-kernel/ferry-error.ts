/** An expected failure. `message` is written for the person using Ferry; `code` is for code, and survives IPC. */
export class FerryError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
    this.name = 'FerryError';
  }
}

export function errorCode(error: unknown): string {
  return error instanceof FerryError ? error.code : 'unexpected';
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
