import { filter, fromEvent, map, merge, startWith, type Observable } from 'rxjs';
import { z } from 'zod';

const CHANNEL = 'ferry/invites';
const handedOverSchema = z.object({ v: z.literal(1), link: z.string() });

export function addressHasInvite(): boolean {
  return location.hash.startsWith('#join=');
}

/** The link holds the room's secret, so it is not left in the address bar or behind the Back button. */
function takeInvite(): string | undefined {
  if (!addressHasInvite()) return undefined;
  const link = location.href;
  history.replaceState(history.state, '', location.pathname + location.search);
  return link;
}

/** For a tab that can't run Ferry because another does. */
export function handInviteToOpenTab(): void {
  const channel = new BroadcastChannel(CHANNEL);
  channel.postMessage({ v: 1, link: takeInvite() });
  channel.close();
}

/** Invites in this tab's address, now and later, and those handed over by other tabs. */
export function addressInvites(): Observable<string> {
  return merge(
    fromEvent(window, 'hashchange').pipe(startWith(undefined), map(takeInvite)),
    fromEvent<MessageEvent>(new BroadcastChannel(CHANNEL), 'message').pipe(
      map(({ data }) => handedOverSchema.safeParse(data).data?.link),
    ),
  ).pipe(filter((link) => link !== undefined));
}
