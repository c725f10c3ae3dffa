import type { Wording } from '../problem';

export const networkWording = {} satisfies Wording;
