import { memo, type ReactNode } from 'react';
import type { FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import type { Message } from '../../../shared-kernel/records';
import { InlineFile } from '../media/inline-file';
import { isPhoto, PhotoGrid, setPhotos } from '../media/photo-grid';
import { MediaFrame } from '../media/picture';
import { setName } from '../timeline/describe-message';
import { SetCard } from './set-card';
import { useFileViews } from './use-file-views';

/** Holds a card's place until its state has been read, so that the list does not jump. */
function Placeholder({ isPicture, children }: { isPicture?: boolean; children?: ReactNode }): ReactNode {
  return (
    <div className="card" data-look={isPicture ? 'picture' : undefined}>
      {children}
      {!isPicture && <div className="card-main" />}
    </div>
  );
}

function Cards({ message }: { message: Message }): ReactNode {
  const views = useFileViews(message.id);
  if (message.set) {
    // A set whose rows are still being read would otherwise pass for a complete one.
    if (views?.length !== message.set.count) return <Placeholder />;
    return <SetCard message={message} name={setName(message.set)} views={views} media={setPhotos(views)} />;
  }
  const card = ({ fileId, preview }: FileAnnounce, inGrid = false): ReactNode => {
    const view = views?.find(({ attachment }) => attachment.id === fileId);
    if (view) return <InlineFile key={fileId} view={view} inGrid={inGrid} />;
    const frame = preview && <MediaFrame preview={preview} inGrid={inGrid} />;
    return (
      <Placeholder key={fileId} isPicture={inGrid || (!!preview && preview.durationMs === undefined)}>
        {frame}
      </Placeholder>
    );
  };
  const photos = message.files.filter((file) => file.preview && isPhoto(file));
  if (photos.length < 2) return message.files.map((file) => card(file));
  return (
    <>
      <PhotoGrid longestRow={3}>{photos.map((file) => card(file, true))}</PhotoGrid>
      {message.files.filter((file) => !photos.includes(file)).map((file) => card(file))}
    </>
  );
}

export const MessageFiles = memo(function MessageFiles({ message }: { message: Message }): ReactNode {
  return message.set || message.files.length > 0 ? <Cards message={message} /> : null;
});
