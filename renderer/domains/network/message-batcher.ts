import { BATCHED_TYPES, MAX_BATCHED_MESSAGES } from '../../../shared-kernel/wire/trunk-messages';

/**
 * Sends the messages about files that arise in one step as one `batch`, since a folder needs thousands and a data
 * channel's cost goes by the message. Order is kept. Its Trunk owns it.
 */
export class MessageBatcher {
  private readonly waiting: object[] = [];

  constructor(private readonly sendNow: (message: object) => void) {}

  send(message: { type: string }): void {
    if (!BATCHED_TYPES.includes(message.type)) {
      this.flush();
      return this.sendNow(message);
    }
    const count = this.waiting.push(message);
    if (count === 1) void Promise.resolve().then(() => this.flush());
    if (count === MAX_BATCHED_MESSAGES) this.flush();
  }

  private flush(): void {
    const messages = this.waiting.splice(0);
    if (messages.length > 1) this.sendNow({ type: 'batch', messages });
    else if (messages[0]) this.sendNow(messages[0]);
  }
}
