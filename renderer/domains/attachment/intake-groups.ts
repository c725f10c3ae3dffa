import { PIECE_BYTES } from '../../../shared-kernel/limits';

/** Files of one piece are taken in together, so that they share messages to the store, and the disk's flushes. */
const FILES_PER_GROUP = 32;

/** Cuts a message's files, with their positions, into the groups that each take one place in the intake. */
export function* intakeGroups<File extends { size: number }>(files: readonly File[]): Generator<[File, number][]> {
  let tiny: [File, number][] = [];
  for (const [position, file] of files.entries()) {
    if (file.size > PIECE_BYTES) yield [[file, position]];
    else if (tiny.push([file, position]) === FILES_PER_GROUP) {
      yield tiny;
      tiny = [];
    }
  }
  if (tiny.length > 0) yield tiny;
}
