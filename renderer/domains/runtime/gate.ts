import { FerryError } from '../../../shared-kernel/errors/ferry-error';

type Calls = Record<string, (input: never) => Promise<unknown>>;

export interface Gate<Api> {
  api: Api;
  /** Waits for the calls that are under way, and refuses all later ones. */
  close(): Promise<void>;
}

/** Stands before a port, so that nothing reaches it once the peer has stopped. */
export function gate<Api extends Calls>(port: Api): Gate<Api> {
  const running = new Set<Promise<unknown>>();
  let closed = false;
  const guarded = (call: Calls[string]) => (input: never) => {
    if (closed) return Promise.reject(new FerryError('closed.stopped'));
    const result = call(input);
    const forget = (): void => void running.delete(result);
    running.add(result);
    result.then(forget, forget);
    return result;
  };
  return {
    api: Object.fromEntries(Object.entries(port).map(([name, call]) => [name, guarded(call)])) as Api,
    async close() {
      closed = true;
      await Promise.allSettled(running);
    },
  };
}
