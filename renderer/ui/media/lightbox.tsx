import { ChevronLeft, ChevronRight, Save, ZoomIn, ZoomOut } from 'lucide-react';
import { useEffect, useEffectEvent, useMemo, useState, type ReactNode } from 'react';
import { map, take, type Observable } from 'rxjs';
import type { Attachment } from '../../../shared-kernel/records';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { FileView, Files } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useObservable } from '../app/use-observable';
import { IconButton } from '../controls/button';
import { Dialog } from '../controls/dialog';
import { useAttempt } from '../controls/toasts';
import { FileIcon } from '../files/file-label';
import { TransferCard } from '../files/transfer-card';
import { useFileViews } from '../files/use-file-views';
import { MAX_IMAGE_PIXELS, Picture, Thumbnail } from './picture';
import { useInlineSource } from './use-inline-source';

function imagesAround(files: Files, shown: Attachment): Observable<Attachment[]> {
  const isImage = ({ status, attachment: { id, bucket, messageId } }: FileView): boolean =>
    id === shown.id || (bucket === 'image' && (status === 'complete' || messageId === shown.messageId));
  return files.watchConversation(shown.conversationId).pipe(
    take(1),
    map((views) => views.filter(isImage).map(({ attachment }) => attachment)),
  );
}

function Slide({ view }: { view: FileView }): ReactNode {
  const { attachment: file, status } = view;
  const [source, refuse] = useInlineSource(file, status === 'complete');
  if (status !== 'complete') {
    return (
      <div className="lightbox-waiting">
        {file.preview && <Thumbnail preview={file.preview} />}
        <TransferCard
          name={displayFileName(file.name)}
          icon={<FileIcon name={file.name} />}
          progress={view}
          files={[file]}
        />
      </div>
    );
  }
  if (!source) return null;
  if (source.kind !== 'image')
    return <p>{(source.kind === 'card' && source.note) || 'Ferry can’t show this image.'}</p>;
  return (
    <Picture
      src={source.url}
      alt={displayFileName(file.name)}
      maxPixels={MAX_IMAGE_PIXELS}
      onRefused={() => refuse()}
    />
  );
}

/** One image as large as the window allows, between the others of its message and the conversation's downloaded ones. */
export function Lightbox({ first }: { first: Attachment }): ReactNode {
  const { files } = useFerry();
  const shell = useShell();
  const attempt = useAttempt();
  const [file, setFile] = useState(first);
  const [zoomed, setZoomed] = useState(false);
  const images$ = useMemo(() => imagesAround(files, first), [files, first]);
  const images = useObservable(images$) ?? [];
  const index = images.findIndex(({ id }) => id === file.id);
  const view = useFileViews(file.messageId)?.find(({ attachment }) => attachment.id === file.id);
  const isHere = view?.status === 'complete';

  function step(by: number): void {
    const next = images[index + by];
    if (!next) return;
    setFile(next);
    setZoomed(false);
  }

  // While zoomed, the arrows move about the image.
  const onKeyDown = useEffectEvent(({ key }: KeyboardEvent) => {
    if (!zoomed && (key === 'ArrowLeft' || key === 'ArrowRight')) step(key === 'ArrowLeft' ? -1 : 1);
  });
  useEffect(() => {
    const listening = new AbortController();
    window.addEventListener('keydown', (event) => onKeyDown(event), { capture: true, signal: listening.signal });
    return () => listening.abort();
  }, []);

  const tools = (
    <>
      {images.length > 1 && (
        <>
          <IconButton icon={ChevronLeft} label="Previous" aria-disabled={index <= 0} onClick={() => step(-1)} />
          <span className="hint">
            {index + 1} / {images.length}
          </span>
          <IconButton
            icon={ChevronRight}
            label="Next"
            aria-disabled={index >= images.length - 1}
            onClick={() => step(1)}
          />
        </>
      )}
      <IconButton
        icon={zoomed ? ZoomOut : ZoomIn}
        label={zoomed ? 'Fit to window' : 'Actual size'}
        disabled={!isHere}
        onClick={() => setZoomed(!zoomed)}
      />
      <IconButton
        icon={Save}
        label="Save as"
        disabled={!isHere}
        onClick={() => attempt(shell.saveFile(file), 'Saved')}
      />
    </>
  );
  return (
    <Dialog title={displayFileName(file.name)} size="full" tools={tools}>
      <div
        className="lightbox"
        data-zoomed={zoomed || undefined}
        tabIndex={zoomed ? 0 : undefined}
        onClick={() => setZoomed(isHere && !zoomed)}
      >
        {view && <Slide key={file.id} view={view} />}
      </div>
    </Dialog>
  );
}
