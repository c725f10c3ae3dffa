/** Records an unexpected failure. Give it no secret, name or content. */
export type Log = (message: string, error?: unknown) => void;
