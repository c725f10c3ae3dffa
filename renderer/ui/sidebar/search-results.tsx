import { useEffect, useMemo, useState, type ReactNode } from 'react';
import { catchError, EMPTY, merge, switchMap, timer } from 'rxjs';
import { describeError } from '../../../shared-kernel/errors/describe';
import { foldForSearch, type Attachment, type Message } from '../../../shared-kernel/records';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useNameOf } from '../app/people';
import { useLive, useObservable } from '../app/use-observable';
import { Notice } from '../controls/notice';
import { ConversationAvatar, useTitleOf } from '../conversation/presence';
import { describeMessage } from '../timeline/describe-message';
import { briefTime } from '../wording';
import { excerpt } from './excerpt';

const TYPING_PAUSE_MS = 150;

/** The name comes first, so that a long path can't push it out of sight. */
function placeOf({ name, folder }: Attachment, { set }: Message): string {
  const path = [...(set?.name === undefined ? [] : [set.name]), ...folder].map(displayFileName).join('/');
  return path ? `${displayFileName(name)} in ${path}` : displayFileName(name);
}

function Match({ message, query }: { message: Message; query: string }): ReactNode {
  const { chat } = useFerry();
  // If the files can't be read, the hit still stands, under its folder's name.
  const file = useObservable(
    useMemo(() => chat.matchingFile(message, query).pipe(catchError(() => EMPTY)), [chat, message, query]),
  );
  const found = useMemo(() => {
    if (file) return excerpt(placeOf(file, message), query);
    const names = [message.set?.name ?? '', ...message.files.map(({ name }) => name)].map(displayFileName);
    return excerpt([message.text, ...names].join(' ').trim(), query);
  }, [file, message, query]);
  if (!found) return describeMessage(message);
  return (
    <>
      {found.before}
      <mark>{found.match}</mark>
      {found.after}
    </>
  );
}

export function SearchResults({ query }: { query: string }): ReactNode {
  const { chat } = useFerry();
  const conversations = useLive(chat.conversations$);
  const { openConversation } = useNavigation();
  const nameOf = useNameOf();
  const titleOf = useTitleOf();
  const [result, setResult] = useState<{ query: string; messages: Message[]; error?: string }>();

  useEffect(() => {
    const subscription = merge(timer(TYPING_PAUSE_MS), chat.deletions$)
      .pipe(switchMap(() => chat.search(query)))
      .subscribe({
        next: (messages) => setResult({ query, messages }),
        error: (error: unknown) => setResult({ query, messages: [], error: describeError(error) }),
      });
    return () => subscription.unsubscribe();
  }, [chat, query]);

  const named = conversations.filter(({ title }) => foldForSearch(title).includes(foldForSearch(query)));
  return (
    <section className="sidebar-list" aria-label="Search results">
      {result?.error && <Notice tone="error">{result.error}</Notice>}
      {result && !result.error && result.messages.length + named.length === 0 && (
        <p className="sidebar-empty" role="status">
          Nothing found for “<bdi>{result.query}</bdi>”.
        </p>
      )}
      <ul>
        {named.map((conversation) => (
          <li key={conversation.id}>
            <button className="list-row" onClick={() => openConversation(conversation.id)}>
              <ConversationAvatar conversation={conversation} />
              <strong className="truncate">{titleOf(conversation)}</strong>
            </button>
          </li>
        ))}
        {result?.messages.map((message) => {
          const conversation = conversations.find(({ id }) => id === message.conversationId);
          if (!conversation) return null;
          return (
            <li key={message.id}>
              <button className="list-row" onClick={() => openConversation(conversation.id, message.id)}>
                <span className="grow">
                  <span className="row">
                    <strong className="grow truncate">
                      <bdi>{nameOf(message.author)}</bdi>
                      {message.author !== conversation.peerId && (
                        <>
                          {' '}
                          {conversation.kind === 'room' ? 'in' : 'to'} <bdi>{titleOf(conversation)}</bdi>
                        </>
                      )}
                    </strong>
                    <span className="hint">{briefTime(message.time)}</span>
                  </span>
                  <span className="list-summary search-match" dir="auto">
                    <Match message={message} query={result.query} />
                  </span>
                </span>
              </button>
            </li>
          );
        })}
      </ul>
    </section>
  );
}
