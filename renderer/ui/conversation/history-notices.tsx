import type { ReactNode } from 'react';
import { MAX_LOGS_PER_AUTHOR } from '../../../shared-kernel/limits';
import type { ConversationView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useLive } from '../app/use-observable';
import { Notice } from '../controls/notice';

const dates = new Intl.DateTimeFormat(undefined, { dateStyle: 'long' });

/** A peer may state any number for its time. */
function dateText(time: number): string {
  return Number.isNaN(new Date(time).getTime()) ? 'an impossible date' : dates.format(time);
}

/** Beside the composer, so that it is seen before a message is signed with that date. */
export function ClockNotice(): ReactNode {
  const doubt = useLive(useFerry().chat.clockDoubt$);
  if (!doubt) return null;
  return (
    <Notice tone="warning">
      This computer’s clock says {dateText(doubt.now)}
      {doubt.reason === 'others' && `, but someone who is online has ${dateText(doubt.theirs)}`}. If the clock is wrong,
      set it before you write: a message keeps its date for good.
    </Notice>
  );
}

export function CrowdingNotice({ crowding }: Pick<ConversationView, 'crowding'>): ReactNode {
  if (!crowding) return null;
  return (
    <Notice tone="warning">
      {crowding === 'room'
        ? 'This room has been joined too many times. A newcomer’s messages may reach only those who meet them online. A new room has no such trouble.'
        : `You have deleted and rejoined this conversation ${MAX_LOGS_PER_AUTHOR} times, so the others may no longer take what you write here.`}
    </Notice>
  );
}
