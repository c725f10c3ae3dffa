import { memo, type MouseEvent, type ReactNode } from 'react';
import { isShareLink } from '../../../shared-kernel/description/description-text';
import { useShell } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { JoinDialog } from '../rooms/join-dialog';
import { readInvite } from '../rooms/read-invite';
import { OpenLinkDialog } from '../share-links/open-link-dialog';
import { textSpans } from './text-spans';

function Link({ href, text }: { href: string; text: string }): ReactNode {
  const shell = useShell();
  const { showDialog } = useNavigation();
  function follow(event: MouseEvent): void {
    event.preventDefault();
    if (readInvite(href)) showDialog(<JoinDialog invite={href} />);
    else if (isShareLink(href)) showDialog(<OpenLinkDialog text={href} />);
    else shell.openLink(href);
  }
  return (
    <a href={href} rel="noopener noreferrer" dir="ltr" onClick={follow}>
      {text}
    </a>
  );
}

export const MessageText = memo(function MessageText({ text }: { text: string }): ReactNode {
  return textSpans(text).map((span, index) => {
    switch (span.type) {
      case 'text':
        return span.text;
      case 'link':
        return <Link key={index} href={span.href} text={span.text} />;
      case 'code':
        return <code key={index}>{span.text}</code>;
      case 'block':
        return (
          <pre key={index} dir="ltr">
            <code>{span.text}</code>
          </pre>
        );
    }
  });
});
