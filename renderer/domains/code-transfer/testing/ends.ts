import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import { stepReceiver } from '../receive/receiver';
import { NEW_RECEIVER, type ReceiverEffect, type ReceiverEvent } from '../receive/receiver-state';
import { stepSender } from '../send/sender';
import { newSender, type SenderEffect, type SenderEvent } from '../send/sender-state';

export const fingerprints = { sender: 'sender', receiver: 'receiver' };
export const [SENDER_NONCE, RECEIVER_NONCE, SHA256] = ['a'.repeat(64), 'b'.repeat(64), 'c'.repeat(64)];
export const DROPGATE_HELLO: Message = { t: 'hello', protocolVersion: 3, sessionId: '' };

/** A machine that is fed events, and gives back the effects of each batch of them. */
abstract class End<State, Event, Effect> {
  constructor(
    public state: State,
    private readonly step: (state: State, event: Event) => { next: State; effects: Effect[] },
  ) {}

  on(...events: Event[]): Effect[] {
    return events.flatMap((event) => {
      const { next, effects } = this.step(this.state, event);
      this.state = next;
      return effects;
    });
  }
}

export function sent(effects: (SenderEffect | ReceiverEffect)[]): Message[] {
  return effects.flatMap((effect) => (effect.type === 'send' ? effect.message : []));
}

export class SenderEnd extends End<ReturnType<typeof newSender>, SenderEvent, SenderEffect> {
  constructor(...sizes: number[]) {
    const files = sizes.map((size, index) => ({ name: `f${index}`, size, mime: 'a/b' }));
    super(newSender('session', files), stepSender);
  }

  connect(channel = 0, on = fingerprints) {
    return this.on({ type: 'connected', channel, fingerprints: on, nonce: SENDER_NONCE });
  }

  hearOn(channel: number, ...messages: Message[]) {
    return this.on(...messages.map((message) => ({ type: 'message', channel, message }) as const));
  }

  hear(...messages: Message[]) {
    return this.hearOn(this.state.channel ?? 0, ...messages);
  }

  read(length: number) {
    return this.on({ type: 'read', channel: this.state.channel ?? 0, bytes: new Uint8Array(length), sha256: SHA256 });
  }

  wait(elapsedMs: number) {
    return this.on({ type: 'tick', elapsedMs, timestamp: 7 });
  }
}

export class ReceiverEnd extends End<typeof NEW_RECEIVER, ReceiverEvent, ReceiverEffect> {
  constructor() {
    super(NEW_RECEIVER, stepReceiver);
  }

  connect(on = fingerprints) {
    return this.on({ type: 'connected', fingerprints: on, nonce: RECEIVER_NONCE });
  }

  hear(...messages: Message[]) {
    return this.on(...messages.map((message) => ({ type: 'message', message }) as const));
  }

  wait(elapsedMs: number) {
    return this.on({ type: 'tick', elapsedMs });
  }
}
