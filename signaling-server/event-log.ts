import type { Logger } from 'pino';
import type { ServerEvent } from './server-event';

/** Otherwise a client could fill the disk by being refused in a loop. The metrics count every refusal. */
const MAX_REFUSAL_LINES_PER_SECOND = 10;

export function eventLog(log: Logger, withAddresses: boolean): (event: ServerEvent) => void {
  let second = 0;
  let refusalLines = 0;

  function mayLogRefusal(): boolean {
    const now = Math.floor(performance.now() / 1000);
    refusalLines = now === second ? refusalLines + 1 : 1;
    second = now;
    return refusalLines <= MAX_REFUSAL_LINES_PER_SECOND;
  }

  return (event) => {
    if (event.type === 'relayed') return;
    if (event.type === 'fault') return log.error({ err: event.error }, 'Could not accept a connection');
    const address = withAddresses ? event.address : undefined;
    switch (event.type) {
      case 'connected':
        return log.debug({ address }, 'Client connected');
      case 'disconnected':
        return log[event.reason === 'slow-reader' ? 'info' : 'debug']({ address, reason: event.reason }, 'Client left');
      case 'refused':
        if (mayLogRefusal()) log.info({ address, code: event.code }, 'Client refused');
    }
  };
}
