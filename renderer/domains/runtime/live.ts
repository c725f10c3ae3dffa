import { BehaviorSubject, type Observable } from 'rxjs';

/** A value that changes. It emits the current one on subscription, and `value` is the same object until the next. */
export type Live<T> = Observable<T> & { readonly value: T };

/** Follows `source$` for as long as the app runs. */
export function live<T>(source$: Observable<T>, initial: T): Live<T> {
  const subject = new BehaviorSubject(initial);
  source$.subscribe(subject);
  return subject;
}
