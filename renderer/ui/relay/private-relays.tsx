import type { ReactNode } from 'react';
import { hostOf } from '../../../shared-kernel/relay/relay-address';
import { useFerry } from '../app/ferry-context';
import { useNameOf } from '../app/people';
import { useLive } from '../app/use-observable';
import { Button } from '../controls/button';
import { Notice } from '../controls/notice';
import { useAttempt } from '../controls/toasts';
import './relay.css';

/** Asks, one at a time, about the conversation's relays that are at private addresses. */
export function PrivateRelayQuestion({ conversationId }: { conversationId: string }): ReactNode {
  const { relays } = useFerry();
  const attempt = useAttempt();
  const nameOf = useNameOf();
  const question = useLive(relays.questions$).find((one) => one.conversationId === conversationId);
  if (!question) return null;
  const { url, namedBy } = question;
  const answers = (
    <div key={url} className="relay-answers">
      <Button onClick={() => attempt(relays.answer(url, true))}>Use this relay</Button>
      <Button onClick={() => attempt(relays.answer(url, false))}>Don’t use it</Button>
    </div>
  );
  return (
    <Notice action={answers}>
      {namedBy ? <bdi>{nameOf(namedBy)}</bdi> : 'This room’s invite'} names a relay at {hostOf(url)}, which is on your
      own computer or network. Use it to get messages that were sent while you were away?
    </Notice>
  );
}

/** For Settings: where an answer can be changed. */
export function PrivateRelayAnswers(): ReactNode {
  const { relays } = useFerry();
  const attempt = useAttempt();
  return useLive(relays.answers$).map(({ url, agreed }) => (
    <div key={url} className="row">
      <p className="hint grow">
        You chose {agreed ? 'to use' : 'not to use'} someone else’s relay at {hostOf(url)}.
      </p>
      <Button aria-label={`Ask again about ${hostOf(url)}`} onClick={() => attempt(relays.answer(url, undefined))}>
        Ask again
      </Button>
    </div>
  ));
}
