import type { Wording } from '../problem';

export const platformWording = {
  'profile-in-use': ({ folder }: { folder: string }) =>
    `Another Ferry is using the profile in ${folder}. Quit it, or use another profile.`,
} satisfies Wording;
