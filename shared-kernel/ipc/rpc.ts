import { Subject, type Observable } from 'rxjs';
import * as z from 'zod';
import { FerryError, problemOf } from '../errors/ferry-error';
import type { Problem } from '../errors/problem';

/** One end of a message channel between two of Ferry's own processes or threads. */
export interface RpcPort {
  post(message: unknown): void;
  listen(onMessage: (message: unknown) => void, onClose: () => void): void;
}

export interface Operation<Input, Output> {
  input: z.ZodType<Input>;
  /** Never set: it only carries the type. */
  output?: Output;
}
export type Contract = Record<string, Operation<unknown, unknown>>;

/** What a client calls and a server implements. */
export type Api<C extends Contract> = {
  [Name in keyof C]: C[Name] extends Operation<infer Input, infer Output> ? (input: Input) => Promise<Output> : never;
};

export function takes<Input>(input: z.ZodType<Input>): { returns<Output = void>(): Operation<Input, Output> } {
  return { returns: () => ({ input }) };
}

const callSchema = z.object({ id: z.int(), name: z.string(), input: z.unknown().optional() });
type Reply =
  | { kind: 'result'; id: number; output: unknown }
  | { kind: 'error'; id: number; problem: Problem }
  | { kind: 'event'; event: unknown };

/** Answers calls on `port`, each checked against the contract, and sends it `events$` until the port closes. */
export function serve<C extends Contract>(
  port: RpcPort,
  contract: C,
  api: Api<C>,
  options: { events$?: Observable<unknown>; onClose?: () => void } = {},
): void {
  const reply = (message: Reply): void => port.post(message);
  const run = async (name: string, input: unknown): Promise<unknown> => {
    const parsed = Object.hasOwn(contract, name) ? contract[name]?.input.safeParse(input) : undefined;
    if (!parsed) throw new FerryError('invalid-call.unknown', { name });
    if (!parsed.success) throw new FerryError('invalid-call.input', { name, detail: z.prettifyError(parsed.error) });
    return (api[name] as (input: unknown) => Promise<unknown>)(parsed.data);
  };
  const events = options.events$?.subscribe((event) => reply({ kind: 'event', event }));
  port.listen(
    (message) => {
      const call = callSchema.safeParse(message).data;
      if (!call) return;
      run(call.name, call.input).then(
        (output) => reply({ kind: 'result', id: call.id, output }),
        (error: unknown) => reply({ kind: 'error', id: call.id, problem: problemOf(error) }),
      );
    },
    () => {
      events?.unsubscribe();
      options.onClose?.();
    },
  );
}

export interface Client<C extends Contract, Event = never> {
  api: Api<C>;
  events$: Observable<Event>;
}

export function connect<C extends Contract, Event = never>(port: RpcPort, contract: C): Client<C, Event> {
  const pending = new Map<number, { resolve(output: unknown): void; reject(error: Error): void }>();
  const events$ = new Subject<Event>();
  let nextId = 0;
  let closed: FerryError | undefined;
  port.listen(
    (message) => {
      const reply = message as Reply;
      if (reply.kind === 'event') return events$.next(reply.event as Event);
      const call = pending.get(reply.id);
      pending.delete(reply.id);
      if (reply.kind === 'result') call?.resolve(reply.output);
      else call?.reject(new FerryError(reply.problem));
    },
    () => {
      closed = new FerryError('disconnected');
      for (const call of pending.values()) call.reject(closed);
      pending.clear();
    },
  );
  const caller = (name: string) => (input: unknown) =>
    new Promise((resolve, reject) => {
      if (closed) return reject(closed);
      pending.set(nextId, { resolve, reject });
      port.post({ id: nextId++, name, input });
    });
  return { api: Object.fromEntries(Object.keys(contract).map((name) => [name, caller(name)])) as Api<C>, events$ };
}
