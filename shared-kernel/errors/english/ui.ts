import type { Wording } from '../problem';

export const uiWording = {} satisfies Wording;
