import type { Wording } from '../problem';

export const chatWording = {} satisfies Wording;
