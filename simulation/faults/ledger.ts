import { firstValueFrom } from 'rxjs';
import { expect } from 'vitest';
import { deliveryOf } from '../../renderer/domains/chat/delivery';
import type { Peer } from '../rig/peer';

/** What has really happened in a run, to hold the apps' word against. */
export class Ledger {
  /** Each file's true bytes, by its name. */
  readonly files = new Map<string, Buffer>();
  /** The messages that their authors have tried to delete. */
  readonly deletions = new Set<string>();
  /** By message: everyone who has ever stored it. */
  private readonly holders = new Map<string, Set<string>>();

  noteHolder(messageId: string, peerId: string) {
    this.holders.set(messageId, (this.holders.get(messageId) ?? new Set()).add(peerId));
  }

  private async ownMessages(peer: Peer) {
    const own = [];
    for (const { id } of peer.ferry.chat.conversations$.value)
      own.push(...(await peer.messages(id)).filter(({ author, deleted }) => author === peer.id && !deleted));
    return own;
  }

  async checkTicks(peer: Peer) {
    for (const message of await this.ownMessages(peer)) {
      if (deliveryOf(message, peer.conversation(message.conversationId)) !== 'delivered') continue;
      const others = [...(this.holders.get(message.id) ?? [])].filter((id) => id !== peer.id);
      expect(others, `${peer.name} shows “${message.text}” as delivered`).not.toEqual([]);
    }
  }

  /** The messages that the peer shows as stored on a relay, and whether that covers their files. */
  async shownAsStored(peer: Peer) {
    const stored = [];
    for (const message of await this.ownMessages(peer)) {
      const deposit = await firstValueFrom(peer.ferry.relays.watch(message));
      if (deposit?.until > peer.world.time.now + 3_600_000) stored.push({ message, withFiles: deposit.leftOut === 0 });
    }
    return stored;
  }

  /** Reads each file that the peer shows as complete, and gives their rows. */
  async checkFiles(peer: Peer) {
    const rows = await peer.records['get-all-attachments']({ state: 'complete' });
    const kept = rows.filter(({ name, messageId }) => this.files.has(name) && !this.deletions.has(messageId));
    for (const row of kept) {
      const bytes = await peer.read(row).catch((error) => expect.fail(`${peer.name} has lost ${row.name}: ${error}`));
      expect(bytes.equals(this.files.get(row.name)), `${peer.name} has the right bytes of ${row.name}`).toBe(true);
    }
    return kept;
  }
}
