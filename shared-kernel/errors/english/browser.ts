import type { Wording } from '../problem';

export const browserWording = {} satisfies Wording;
