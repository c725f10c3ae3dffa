import type { Wording } from '../problem';

export const storageWording = {} satisfies Wording;
