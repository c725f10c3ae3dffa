import { checkout } from '../lib/locations';
import { readManifest } from '../lib/manifest';

export const AUTHOR = 'The Ferry contributors';

/** What is being packaged. A test build has its own names, so it can neither pass for a release nor replace one. */
export interface Edition {
  isRelease: boolean;
  /** Names the package, the command, the desktop entry and the icon. */
  name: string;
  title: string;
  version: string;
  description: string;
}

export function editionOf({ isRelease }: { isRelease: boolean }): Edition {
  const { version, description = '' } = readManifest(checkout);
  const names = isRelease
    ? { name: 'ferry', title: 'Ferry' }
    : { name: 'ferry-test-build-not-for-release', title: 'Ferry (test build)' };
  return { isRelease, ...names, version, description };
}
