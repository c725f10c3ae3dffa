/** Takes a Web Lock and keeps it until this page or worker ends. Rejects if `signal` aborts first. */
export function holdForLife(name: string, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    navigator.locks
      .request(name, { signal }, () => {
        resolve();
        return new Promise<never>(() => undefined);
      })
      .catch(reject);
  });
}

/** Resolves when whatever holds the lock has ended, however it did so. */
export async function holderEnded(name: string): Promise<void> {
  await navigator.locks.request(name, { mode: 'shared' }, () => undefined);
}
