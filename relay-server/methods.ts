import { FerryError } from '../shared-kernel/errors/ferry-error';
import { decodeFragment, encodeFragment, fragmentToJson } from '../shared-kernel/relay/fragment';
import type { Method, Params, Result } from '../shared-kernel/relay/protocol';
import type { Accounts } from './accounts';
import type { BundleLease, FragmentStore } from './fragment-store';
import type { Mailboxes } from './mailboxes';

export interface Services {
  accounts: Accounts;
  fragments: FragmentStore;
  mailboxes: Mailboxes;
  /** 0 allows any, and no expiry. */
  maxTtlSeconds: number;
  maxLinkBytes: number;
}

export type Methods = { [M in Method]: (...params: Params<M>) => Result<M> | Promise<Result<M>> };

function allowedTtl({ maxTtlSeconds }: Services, asked: number): number {
  return maxTtlSeconds > 0 && (asked === 0 || asked > maxTtlSeconds) ? maxTtlSeconds : asked;
}

export function leaseOf(services: Services, token: string, bundle: string, ttlSeconds: number): BundleLease {
  return { owner: services.accounts.ownerOf(token), bundle, ttlSeconds: allowedTtl(services, ttlSeconds) };
}

export function methodsOf(services: Services): Methods {
  const { accounts, fragments, mailboxes, maxTtlSeconds, maxLinkBytes } = services;
  return {
    // A fragment that comes alone is a bundle of its own, named by its id.
    async v1_upload_frag(token, fragment, ttlSeconds) {
      const encoded = encodeFragment(fragment);
      const lease = leaseOf(services, token, fragments.idOf(encoded), ttlSeconds);
      // This method has no way to report a shorter time than the one asked for.
      if (lease.ttlSeconds !== ttlSeconds) {
        throw new FerryError('invalid.ttl', { limit: maxTtlSeconds });
      }
      await fragments.put(lease, [encoded]);
      return lease.bundle;
    },
    async v1_download_frag(id) {
      const bytes = await fragments.get(id);
      const fragment = bytes && fragments.idOf(bytes) === id ? decodeFragment(bytes) : undefined;
      return fragment ? fragmentToJson(fragment) : null;
    },
    v1_delete_frag: (token, id) => fragments.delete(accounts.ownerOf(token), id),
    v1_keep_bundle: (token, bundle, ids, ttl) => fragments.keep(leaseOf(services, token, bundle, ttl), ids),
    v1_delete_bundle: (token, bundle) => fragments.delete(accounts.ownerOf(token), bundle),
    v1_account(token) {
      return { used: accounts.usedBy(accounts.ownerOf(token)), quota: accounts.quota, maxLinkBytes, maxTtlSeconds };
    },
    v1_open_mailbox: (token, key, ttl) => mailboxes.open(accounts.ownerOf(token), key, allowedTtl(services, ttl)),
    v1_check_mail: (keys) => keys.map((key) => mailboxes.check(key)),
    v1_post_mail: (key, epoch, letters) => mailboxes.post(key, epoch, letters),
    v1_read_mail: (key, after) => mailboxes.read(key, after),
  };
}
