import { MapPin, MapPinOff } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { Button } from '../controls/button';
import { Notice } from '../controls/notice';
import type { Attached } from '../media/examine';
import { counted } from '../wording';
import { locationReport } from './location-report';

const MAX_LISTED = 200;

export function LocationNotice({ files, folders, remove }: Attached & { remove: () => void }): ReactNode {
  const report = useMemo(() => locationReport({ files, folders }), [files, folders]);
  if (!report) return null;
  const { isClean, text, named, offersRemoval } = report;
  if (isClean) return <Notice icon={MapPinOff}>{text}</Notice>;
  return (
    <Notice tone="warning" icon={MapPin} action={offersRemoval && <Button onClick={remove}>Remove location</Button>}>
      {text}
      {named.length > 0 && (
        <ul className="skipped" tabIndex={0}>
          {named.slice(0, MAX_LISTED).map(({ path, reason }, index) => (
            <li key={index}>
              <strong>{displayFileName(path)}</strong>: {reason}
            </li>
          ))}
          {named.length > MAX_LISTED && (
            <li>The list goes on for {counted(named.length - MAX_LISTED, 'more file')}.</li>
          )}
        </ul>
      )}
    </Notice>
  );
}
