import type { Logger } from 'pino';
import * as z from 'zod';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { parseJson } from '../shared-kernel/json';
import { METHODS, type Method } from '../shared-kernel/relay/protocol';
import type { Methods } from './methods';
import { refusalFor } from './refusal';

const MAX_BATCH_CALLS = 16;
const callSchema = z.object({
  jsonrpc: z.literal('2.0'),
  id: z.union([z.string(), z.number(), z.null()]).optional(),
  method: z.string(),
  params: z.unknown().optional(),
});

function failure(code: number, message: string): { error: object } {
  return { error: { code, message } };
}

async function outcomeOf(methods: Methods, method: string, params: unknown, log: Logger): Promise<object> {
  if (!Object.hasOwn(METHODS, method)) return failure(-32601, 'There is no such method.');
  try {
    const { data, error } = METHODS[method as Method].params.safeParse(params);
    const { path = [], message = '' } = error?.issues[0] ?? {};
    if (!data) throw new FerryError('invalid.rpc-params', { path: path.join('.'), detail: message.slice(0, 200) });
    return { result: await (methods[method as Method] as (...params: unknown[]) => unknown)(...data) };
  } catch (error) {
    const { code, message, reason } = refusalFor(error, log);
    return { error: { code, message, data: { reason } } };
  }
}

async function answerCall(methods: Methods, request: unknown, log: Logger): Promise<object | undefined> {
  const call = callSchema.safeParse(request).data;
  if (!call) return { jsonrpc: '2.0', id: null, ...failure(-32600, 'This is not a JSON-RPC 2.0 request.') };
  const outcome = await outcomeOf(methods, call.method, call.params, log);
  return call.id === undefined ? undefined : { jsonrpc: '2.0', id: call.id, ...outcome };
}

/** JSON-RPC 2.0 with positional parameters. Undefined when there were only notifications. */
export async function answerRpc(methods: Methods, text: string, log: Logger): Promise<object | undefined> {
  const request = parseJson(z.unknown(), text);
  if (request === undefined) return { jsonrpc: '2.0', id: null, ...failure(-32700, 'This is not JSON.') };
  if (!Array.isArray(request) || request.length === 0) return answerCall(methods, request, log);
  if (request.length > MAX_BATCH_CALLS) {
    return { jsonrpc: '2.0', id: null, ...failure(-32600, `A batch has at most ${MAX_BATCH_CALLS} calls.`) };
  }
  const answers = [];
  for (const call of request) answers.push(await answerCall(methods, call, log));
  return answers.some(Boolean) ? answers.filter(Boolean) : undefined;
}
