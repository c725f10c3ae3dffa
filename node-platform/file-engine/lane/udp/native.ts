import type { Sodium } from 'sodium-native';
import type Udx from 'udx-native';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';

export interface Native {
  udx: Udx;
  sodium: Sodium;
}

let loading: Promise<Native> | undefined;

/** Loaded at first use, so that a binary which won't load costs only the UDP lane. */
export function loadNative(): Promise<Native> {
  return (loading ??= Promise.all([import('udx-native'), import('sodium-native')]).then(
    ([udx, sodium]) => ({ udx: new udx.default(), sodium: sodium.default }),
    () => Promise.reject(new FerryError('closed.udp-unavailable')),
  ));
}
