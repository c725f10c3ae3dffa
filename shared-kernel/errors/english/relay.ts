import type { Wording } from '../problem';

export const relayWording = {} satisfies Wording;
