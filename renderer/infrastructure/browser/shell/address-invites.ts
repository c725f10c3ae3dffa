import { defer, merge, Subject, type Observable } from 'rxjs';
import * as z from 'zod';

const CHANNEL = 'ferry/invites';
const handedOverSchema = z.object({ v: z.literal(1), link: z.string() });

/** An invite, a transfer code or a share link: each has its details after the `#`. */
export function addressHasInvite(): boolean {
  return /^#[\w/?]+=/.test(location.hash);
}

/** The link holds a secret, so it is not left in the address bar or behind the Back button. */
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

/** Invites in this tab's address, now and later, and those from other tabs. Each waits until someone listens. */
export function addressInvites(): Observable<string> {
  const live$ = new Subject<string>();
  const waiting: string[] = [];
  const receive = (link: string | undefined): void => {
    if (link === undefined) return;
    if (live$.observed) live$.next(link);
    else waiting.push(link);
  };
  receive(takeInvite());
  addEventListener('hashchange', () => receive(takeInvite()));
  new BroadcastChannel(CHANNEL).onmessage = ({ data }) => receive(handedOverSchema.safeParse(data).data?.link);
  return defer(() => merge(live$, waiting.splice(0)));
}
