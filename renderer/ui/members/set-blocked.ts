import type { PeerId } from '../../../shared-kernel/ids';
import type { Ferry } from '../../domains/ferry';

export function setBlocked(ferry: Ferry, peerId: PeerId, blocked: boolean): Promise<void> {
  const others = ferry.settings$.value.blocked.filter((id) => id !== peerId);
  return ferry.updateSettings({ blocked: blocked ? [...others, peerId] : others });
}
