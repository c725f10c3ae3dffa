import type { Wording } from '../problem';

export const codesWording = {} satisfies Wording;
