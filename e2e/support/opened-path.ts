import path from 'node:path';
import type { Person } from './person';
import { storedPath } from './profile-rows';

/** Where another program is shown a file that is kept in the profile. */
export function openedPath(person: Person, name: string): string {
  const { profile } = person.client;
  return path.join(profile, 'opened', path.relative(profile, storedPath(person, name)), name);
}
