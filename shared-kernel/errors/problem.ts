import * as z from 'zod';

/**
 * A failure as data, which can be stored, shown later or passed to another process. A code is `kind` or `kind.detail`:
 * logic branches on the kind, and the whole code picks the wording. A parameter may be another Problem.
 */
export const problemSchema = z.object({ code: z.string(), params: z.record(z.string(), z.unknown()).optional() });
export type Problem = z.infer<typeof problemSchema>;

/** One subject's wording, by code. `say` words a Problem that is among the parameters. */
export type Wording = Record<string, (params: never, say: Say) => string>;
export type Say = (cause: Problem) => string;
