import { FerryError } from '../shared-kernel/errors/ferry-error';
import { systemCodeOf } from '../shared-kernel/errors/system-code';

/** Names the person's file in a system error. Any other error is returned as it is. */
export function diskError(verb: 'read' | 'save', name: string, error: unknown): unknown {
  const systemCode = systemCodeOf(error);
  if (!systemCode) return error;
  const failure = { name, systemCode };
  if (verb === 'read') return new FerryError('cannot-read.picked', failure);
  if (systemCode === 'ENOSPC' || systemCode === 'EDQUOT') return new FerryError('disk-full.destination', failure);
  return new FerryError('cannot-save.destination', failure);
}
