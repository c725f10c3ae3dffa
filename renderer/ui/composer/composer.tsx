import { Check, FolderPlus, Paperclip, Pencil, Reply, SendHorizontal, X } from 'lucide-react';
import {
  useEffect,
  useLayoutEffect,
  useRef,
  type ClipboardEvent,
  type KeyboardEvent,
  type ReactNode,
  type Ref,
} from 'react';
import { animationFrameScheduler, auditTime } from 'rxjs';
import { useShell } from '../app/ferry-context';
import { useNameOf } from '../app/people';
import { useLive } from '../app/use-observable';
import { IconButton } from '../controls/button';
import { useAttempt } from '../controls/toasts';
import { describeMessage } from '../timeline/describe-message';
import { AttachmentTray } from './attachment-tray';
import './composer.css';
import type { Composition } from './composition';
import { DraftNotice } from './draft-notice';
import { pastedFiles } from './pasted-files';

/** Safari ends a composition before the Enter that confirms it, and marks that key only with this code. */
const IME_KEY_CODE = 229;

const hasTouchKeyboard = (): boolean => matchMedia('(pointer: coarse)').matches;

export function Composer(props: { composition: Composition; fileInputRef: Ref<HTMLInputElement> }): ReactNode {
  const { composition, fileInputRef } = props;
  const shell = useShell();
  const nameOf = useNameOf();
  const attempt = useAttempt();
  const state = useLive(composition.state$);
  const input = useRef<HTMLTextAreaElement>(null);
  const { editing, replyTo } = state;
  const text = editing?.text ?? state.text;
  const about = editing?.message ?? replyTo;
  const ready = !!editing || text.trim() !== '' || state.files.length + state.folders.length > 0 || state.busy;

  useEffect(() => {
    const focus = (): void => {
      input.current?.focus();
    };
    const place = input.current;
    place?.setSelectionRange(place.value.length, place.value.length);
    // A dialog that is closing keeps the page inert until the next frame.
    const frame = hasTouchKeyboard() ? 0 : requestAnimationFrame(focus);
    const subscription = composition.focusWanted$.pipe(auditTime(0, animationFrameScheduler)).subscribe(focus);
    return () => {
      cancelAnimationFrame(frame);
      subscription.unsubscribe();
    };
  }, [composition]);

  useLayoutEffect(() => {
    if (!input.current || CSS.supports('field-sizing', 'content')) return;
    input.current.style.height = 'auto';
    input.current.style.height = `${input.current.scrollHeight}px`;
  }, [text]);

  function attachFiles(files: File[]): void {
    attempt(composition.attach(shell.takeFiles(files).then((taken) => ({ files: taken, folders: [] }))));
  }

  function attachFolder(): void {
    attempt(composition.attach(shell.pickFolder().then((folder) => ({ files: [], folders: folder ? [folder] : [] }))));
  }

  function onPaste(event: ClipboardEvent): void {
    const files = pastedFiles(event.clipboardData);
    if (files.length === 0) return;
    event.preventDefault();
    attachFiles(files);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.nativeEvent.isComposing || event.keyCode === IME_KEY_CODE || event.shiftKey || event.altKey) return;
    if (event.key === 'Enter' && !hasTouchKeyboard()) attempt(composition.submit());
    else if (event.key === 'Escape' && about) composition.backOut();
    else if (event.key === 'ArrowUp' && !ready && text === '') composition.edit();
    else return;
    event.preventDefault();
  }

  return (
    <div className="composer">
      {state.losses && !editing && (
        <DraftNotice losses={state.losses} dismiss={() => composition.showLosses(undefined)} />
      )}
      {!editing && (
        <AttachmentTray composition={composition} files={state.files} folders={state.folders} busy={state.busy} />
      )}
      {about && (
        <div className="composer-context">
          {editing ? <Pencil /> : <Reply />}
          <div className="grow">
            <p className="truncate">
              <strong>{editing ? 'Editing' : `Replying to ${nameOf(about.author)}`}</strong>
            </p>
            <p className="hint truncate">{describeMessage(about)}</p>
          </div>
          <IconButton
            icon={X}
            label={editing ? 'Stop editing' : 'Stop replying'}
            onClick={() => composition.backOut()}
          />
        </div>
      )}
      <div className="composer-row">
        <span className="icon-button file-input" hidden={!!editing}>
          <Paperclip />
          <input
            ref={fileInputRef}
            type="file"
            multiple
            aria-label="Attach files"
            title="Attach files"
            onChange={({ target }) => {
              attachFiles([...(target.files ?? [])]);
              // Otherwise choosing the same file again would not count as a change.
              target.value = '';
            }}
          />
        </span>
        {!editing && <IconButton icon={FolderPlus} label="Attach folder" onClick={attachFolder} />}
        <textarea
          ref={input}
          rows={1}
          dir="auto"
          aria-label="Message"
          placeholder="Message"
          value={text}
          onChange={(event) => composition.type(event.target.value)}
          onKeyDown={onKeyDown}
          onPaste={onPaste}
        />
        <IconButton
          icon={editing ? Check : SendHorizontal}
          label={editing ? 'Save edit' : 'Send'}
          tone="primary"
          disabled={!ready}
          onClick={() => attempt(composition.submit())}
        />
      </div>
    </div>
  );
}
