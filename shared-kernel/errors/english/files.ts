import type { Wording } from '../problem';

export const filesWording = {} satisfies Wording;
