import { BehaviorSubject } from 'rxjs';
import { displayNameSchema } from '../../../shared-kernel/chat/chat-events';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../shared-kernel/json';
import { MAX_DISPLAY_NAME_LENGTH, MAX_TOKEN_LENGTH, MIN_RATE_LIMIT_BYTES } from '../../../shared-kernel/limits';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { parseServerAddress } from '../../../shared-kernel/addresses/server-address';
import { settingsSchema, type Settings } from './settings';

function checked(change: Partial<Settings>): Partial<Settings> {
  const result = { ...change };
  if (change.displayName !== undefined) {
    result.displayName = displayNameSchema.safeParse(change.displayName).data;
    if (!result.displayName) throw new FerryError('bad-setting.display-name', { most: MAX_DISPLAY_NAME_LENGTH });
  }
  if (change.server !== undefined) result.server = change.server.trim() && parseServerAddress(change.server);
  if (change.serverToken !== undefined) result.serverToken = change.serverToken.trim();
  if ((result.serverToken?.length ?? 0) > MAX_TOKEN_LENGTH)
    throw new FerryError('bad-setting.token', { most: MAX_TOKEN_LENGTH });
  for (const limit of [change.uploadLimit, change.downloadLimit]) {
    if (limit !== undefined && limit !== 0 && !(limit >= MIN_RATE_LIMIT_BYTES && Number.isFinite(limit))) {
      throw new FerryError('bad-setting.rate', { least: MIN_RATE_LIMIT_BYTES });
    }
  }
  return result;
}

/** A token that was saved for one server is not shown to another. */
function withServer(settings: Settings, server = settings.server): Settings {
  return { ...settings, server, serverToken: [server, ''].includes(settings.server) ? settings.serverToken : '' };
}

/** The settings, and the only writer of their row. `startFerry` owns it, for as long as the peer runs. */
export class StoredSettings {
  private readonly saves = new SerialQueue();

  private constructor(
    private readonly records: Records,
    private saved: Settings,
    readonly settings$: BehaviorSubject<Settings>,
  ) {}

  static async load(records: Records, launchServer?: string): Promise<StoredSettings> {
    const settings = parseJson(settingsSchema, (await records['get-setting']({ key: 'settings' })) ?? '{}');
    if (settings) return new StoredSettings(records, settings, new BehaviorSubject(withServer(settings, launchServer)));
    throw new FerryError('bad-profile.settings');
  }

  update(change: Partial<Settings>): Promise<void> {
    return this.saves.run('settings', async () => {
      const valid = checked(change);
      const saved = settingsSchema.parse({ ...this.saved, ...valid });
      await this.records['save-setting']({ key: 'settings', value: JSON.stringify(saved) });
      this.saved = saved;
      this.settings$.next(settingsSchema.parse({ ...this.settings$.value, ...valid }));
    });
  }
}
