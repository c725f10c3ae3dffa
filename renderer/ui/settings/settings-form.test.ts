import { expect, it } from 'vitest';
import { MIB } from '../../../shared-kernel/limits';
import { settingsSchema } from '../../domains/settings/settings';
import { changesOf, formOf, type SettingsForm } from './settings-form';

const before = settingsSchema.parse({ displayName: 'Ana', uploadLimit: MIB / 2 });
const changes = (typed: Partial<SettingsForm>) => changesOf({ ...formOf(before), ...typed }, before);

it('gives only what was changed, in the form that is stored', () => {
  expect(changes({})).toEqual({});
  expect(changes({ server: ' ferry.example.org/ ', uploadLimit: '', downloadLimit: '2,5' })).toEqual({
    server: 'https://ferry.example.org',
    uploadLimit: 0,
    downloadLimit: 2.5 * MIB,
  });
});

it.each(['fast', '1,000', '-1', '1e3', '.', '9'.repeat(30)])(
  'refuses the limit %s, naming the field',
  (downloadLimit) => {
    expect(() => changes({ downloadLimit })).toFailSaying('Download limit must be a number');
  },
);

it('refuses a limit that is too low, and an empty name', () => {
  expect(() => changes({ uploadLimit: '0.01' })).toFailSaying('at least 0.0625 MiB/s');
  expect(() => changes({ displayName: '  ' })).toFailSaying('Enter a display name');
});
