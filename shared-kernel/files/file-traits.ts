import * as z from 'zod';

/** The end of the year 9999. */
const LATEST_MS = 253_402_300_799_999;

/** What a file has beside its name and bytes. A file is still worth having when these can't be read. */
export const fileTraitsSchema = z.object({
  /** When it was last changed, in ms since 1970. */
  modifiedAt: z.int().min(0).max(LATEST_MS).nullish().catch(undefined),
  /** This is all of a mode that travels, so that no sender can set setuid, or open a file to other users. */
  executable: z.boolean().nullish().catch(undefined),
});
export type FileTraits = z.infer<typeof fileTraitsSchema>;

/** Only those that are set and can be sent, so that the others take no room in a message or a row. */
export function traitsOf({ modifiedAt, executable }: FileTraits): FileTraits {
  const isDated = typeof modifiedAt === 'number' && modifiedAt >= 0 && modifiedAt <= LATEST_MS;
  return { ...(isDated && { modifiedAt: Math.floor(modifiedAt) }), ...(executable && { executable }) };
}

export function traitsFromStats({ mtimeMs, mode }: { mtimeMs: number; mode: number }): FileTraits {
  // Times are set as seconds in floating point, so one that was set to a whole ms can read as just under it.
  return traitsOf({ modifiedAt: Math.round(mtimeMs), executable: (mode & 0o100) !== 0 });
}
