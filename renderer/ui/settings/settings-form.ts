import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { MIB, MIN_RATE_LIMIT_BYTES } from '../../../shared-kernel/limits';
import { parseServerAddress } from '../../../shared-kernel/addresses/server-address';
import { visibleName } from '../../../shared-kernel/chat/visible-name';
import type { Settings } from '../../domains/ferry';
import { readNumber } from '../typed-number';

type Kept =
  'displayName' | 'server' | 'serverToken' | 'directLane' | 'notifications' | 'keepInTray' | 'theme' | 'blocked';

/** The settings as they are typed: rate limits are text, in MiB/s. */
export type SettingsForm = Pick<Settings, Kept> & { uploadLimit: string; downloadLimit: string };

export function checkedName(typed: string): string {
  const name = typed.trim();
  if (!visibleName(name)) throw new FerryError('bad-name.invisible');
  return name;
}

function rateOf(direction: 'upload' | 'download', typed: string): number {
  const number = typed.trim() ? readNumber(typed) : 0;
  const bytes = Math.round(number * MIB);
  if (!Number.isSafeInteger(bytes)) throw new FerryError('bad-limit.rate-not-a-number', { direction });
  if (number > 0 && bytes < MIN_RATE_LIMIT_BYTES) {
    throw new FerryError('bad-limit.rate-too-low', { direction, least: MIN_RATE_LIMIT_BYTES });
  }
  return bytes;
}

export function formOf(settings: Settings): SettingsForm {
  const typed = (bytes: number): string => (bytes ? String(Number((bytes / MIB).toFixed(4))) : '');
  return { ...settings, uploadLimit: typed(settings.uploadLimit), downloadLimit: typed(settings.downloadLimit) };
}

export function serverOf(form: SettingsForm): Pick<Settings, 'server' | 'serverToken'> {
  return { server: form.server.trim() && parseServerAddress(form.server), serverToken: form.serverToken.trim() };
}

/** Only what the person changed, so that a value given for one run, such as `--server`, is not stored with the rest. */
export function changesOf(form: SettingsForm, before: Settings): Partial<Settings> {
  const after = {
    ...form,
    ...serverOf(form),
    displayName: checkedName(form.displayName),
    uploadLimit: rateOf('upload', form.uploadLimit),
    downloadLimit: rateOf('download', form.downloadLimit),
  };
  return Object.fromEntries(Object.entries(after).filter(([key, value]) => value !== before[key]));
}
