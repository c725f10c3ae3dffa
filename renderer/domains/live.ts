import type { Observable } from 'rxjs';

/** A value that changes. It emits the current one on subscription, and `value` is the same object until the next. */
export type Live<T> = Observable<T> & { readonly value: T };
