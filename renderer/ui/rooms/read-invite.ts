import { parseInvite, type Invite } from '../../../shared-kernel/addresses/invite';

/** For showing what a link leads to. What is wrong with a bad one is said when the person tries to join. */
export function readInvite(link: string): Invite | undefined {
  try {
    return parseInvite(link);
  } catch {
    return undefined;
  }
}
