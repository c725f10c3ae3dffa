import * as z from 'zod';
import { randomHex, idSchema } from '../../../../shared-kernel/ids';
import { fileStoreContract } from '../../../../shared-kernel/ipc/file-store-contract';
import { takes, type Api, type RpcPort } from '../../../../shared-kernel/ipc/rpc';
import { rpcPort } from '../../rpc-port';
import { holderEnded, holdForLife } from '../lifetime-lock';

/** The service worker answers these; they never reach the server. */
export const FILE_PATH = '/local/v1/file/';
export const SAVE_PATH = '/local/v1/save/';

const save = z.object({ id: idSchema });

export interface SaveHead {
  name: string;
  size?: number;
}

/** What the service worker asks of the page, which has all the state: the browser stops the worker at will. */
export const pageContract = {
  'read-file-chunk': fileStoreContract['read-file-chunk'],
  'open-save': takes(save).returns<SaveHead>(),
  /** Undefined at the end. */
  'read-save': takes(save).returns<Uint8Array | undefined>(),
  'cancel-save': takes(save).returns(),
  'show-conversation': takes(z.object({ conversationId: idSchema })).returns(),
};
export type PageApi = Api<typeof pageContract>;

/** From the service worker to every tab. The one that runs Ferry answers with `page`. */
export const findPageSchema = z.object({ v: z.literal(1), type: z.literal('find-page'), lifeline: z.string() });

export const toWorkerSchema = z.discriminatedUnion('type', [
  z.object({ v: z.literal(1), type: z.literal('page'), lifeline: z.string(), port: z.instanceof(MessagePort) }),
  z.object({ v: z.literal(1), type: z.enum(['claim', 'stay-awake']) }),
]);
export type ToWorker = z.infer<typeof toWorkerSchema>;

/** The name of a lock that is held for as long as the caller lives. */
export async function makeLifeline(): Promise<string> {
  const name = `ferry/lifeline/${randomHex(16)}`;
  await holdForLife(name);
  return name;
}

/** A MessagePort does not tell when its other end has died, but that end's lifeline does. */
export function watchedPort(port: MessagePort, lifeline: string): RpcPort {
  const plain = rpcPort(port);
  return {
    ...plain,
    listen(onMessage, onClose) {
      plain.listen(onMessage, () => undefined);
      void holderEnded(lifeline).then(() => {
        port.close();
        onClose();
      });
    },
  };
}
