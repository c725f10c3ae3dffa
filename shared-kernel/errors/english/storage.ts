import type { Problem, Say, Wording } from '../problem';

export const storageWording = {
  'bad-limit': () => 'Size limit must be a size, such as 20 GiB or 500 MiB, or empty for no limit.',

  // The rows
  'disk-full.database': () => 'The disk is full, so this could not be saved. Free some space and try again.',
  'newer-profile.database': () =>
    'This profile was last used by a newer version of Ferry. Update Ferry to open it. Nothing has been changed.',
  'damaged-profile.database': () =>
    "Ferry's database, ferry.sqlite in the profile folder, is damaged. Nothing has been changed. Restore it from a backup, or move it away to start afresh.",
  'newer-version.history': () =>
    'The history in this browser was saved by a newer version of Ferry, and has been left as it is. Ask whoever runs this server to update it.',
  'no-storage.history': ({ cause }: { cause: Problem }, say: Say) =>
    `This browser does not let Ferry keep its history (${say(cause)}). Allow this site to store data, or leave private browsing, then reload.`,

  // The vault
  locked: () => 'The vault is locked. Enter its passphrase to use files.',
  'wrong-passphrase': () => 'Wrong passphrase. Check it and try again; nothing has been changed.',
  'weak-passphrase': ({ least }: { least: number }) => `Enter a vault passphrase of at least ${least} characters.`,
  'cancelled.vault-move': () => 'Cancelled.',
  'lost.vault-file': () => 'The file is no longer in the vault.',
  'lost.deleted': () => 'The file has been deleted.',
  'damaged.chunk': ({ chunk }: { chunk: string }) => `Chunk ${chunk} in the vault is damaged.`,
  'newer-profile.vault': () =>
    'The vault was last used by a newer version of Ferry. Update Ferry to open it. Nothing has been changed.',
  'damaged-profile.vault-index': () =>
    'The index of the vault, vault/index.sqlite in the profile folder, is damaged or missing. Restore the vault folder from a backup.',
  'damaged-profile.vault-key': () =>
    'The key of the vault, vault/key.json in the profile folder, is damaged or from a newer version of Ferry. Nothing has been changed. Update Ferry, or restore that file from a backup.',
} satisfies Wording;
