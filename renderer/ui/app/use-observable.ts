import { useMemo, useSyncExternalStore } from 'react';
import type { Observable } from 'rxjs';
import type { Live } from '../../domains/ferry';

interface Store<T> {
  subscribe: (changed: () => void) => () => void;
  read: () => T | undefined;
}

function storeOf<T>(source$: Observable<T> | undefined, initial?: T): Store<T> {
  let latest = initial;
  return {
    subscribe(changed) {
      const subscription = source$?.subscribe((value) => {
        latest = value;
        changed();
      });
      return () => subscription?.unsubscribe();
    },
    read: () => latest,
  };
}

/** The latest value of a memoised stream; undefined until it has given one. */
export function useObservable<T>(source$: Observable<T> | undefined): T | undefined {
  const store = useMemo(() => storeOf(source$), [source$]);
  return useSyncExternalStore(store.subscribe, store.read);
}

/** Renders again only when the part that `select` picks changes. It must pick a part, and not make a new object. */
export function useLivePart<T, Part>(source$: Live<T>, select: (value: T) => Part): Part {
  const store = useMemo(() => storeOf(source$, source$.value), [source$]);
  return useSyncExternalStore(store.subscribe, () => select(store.read() as T));
}

export function useLive<T>(source$: Live<T>): T {
  return useLivePart(source$, (value) => value);
}
