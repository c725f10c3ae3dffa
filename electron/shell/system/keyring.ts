import { safeStorage } from 'electron';
import type { Keyring } from '../../../node-platform/file-engine/vault/vault-keeper';

/** Without one of these, Electron on Linux encrypts with a password that is the same everywhere. */
const REAL_LINUX_KEYRING = /^(gnome_libsecret|kwallet\d*)$/;

export const systemKeyring: Keyring = {
  // On macOS, asking whether encryption is available already asks the person for their keychain.
  isReal: () =>
    process.platform !== 'linux' ||
    (REAL_LINUX_KEYRING.test(safeStorage.getSelectedStorageBackend()) && safeStorage.isEncryptionAvailable()),
  protect: (secret) => safeStorage.encryptString(secret),
  reveal: (sealed) => safeStorage.decryptString(sealed),
};
