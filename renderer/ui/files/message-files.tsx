import { memo, type ReactNode } from 'react';
import type { Message } from '../../../shared-kernel/records';
import { InlineFile } from '../media/inline-file';
import { MediaFrame } from '../media/picture';
import { setName } from '../timeline/describe-message';
import { SetCard } from './set-card';
import { useFileViews } from './use-file-views';

/** Holds a card's place until its state has been read, so that the list does not jump. */
function Placeholder({ children }: { children?: ReactNode }): ReactNode {
  return (
    <div className="card">
      {children}
      <div className="card-main" />
    </div>
  );
}

function Cards({ message }: { message: Message }): ReactNode {
  const views = useFileViews(message.id);
  if (message.set) {
    // A set whose rows are still being read would otherwise pass for a complete one.
    if (views?.length !== message.set.count) return <Placeholder />;
    return <SetCard message={message} name={setName(message.set)} views={views} />;
  }
  return message.files.map(({ fileId, preview }) => {
    const view = views?.find(({ attachment }) => attachment.id === fileId);
    if (view) return <InlineFile key={fileId} view={view} />;
    return <Placeholder key={fileId}>{preview && <MediaFrame preview={preview} />}</Placeholder>;
  });
}

export const MessageFiles = memo(function MessageFiles({ message }: { message: Message }): ReactNode {
  return message.set || message.files.length > 0 ? <Cards message={message} /> : null;
});
