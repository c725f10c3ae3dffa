import { useState, type ReactNode } from 'react';
import { NamesProvider } from '../app/people';
import { Button } from '../controls/button';
import { FirstRun } from '../first-run/first-run';
import { OpenedLink } from './opened-link';

/** For a guest who came only for a file, and so is not asked for a name. */
export function LinkPage({ link }: { link: string }): ReactNode {
  const [staying, setStaying] = useState(false);
  if (staying) return <FirstRun />;
  return (
    <main className="welcome">
      <div className="stack link-page">
        <img src="./icon.svg" alt="" />
        <h1>A file shared with Ferry</h1>
        <NamesProvider>
          <OpenedLink key={link} text={link} />
        </NamesProvider>
        <Button onClick={() => setStaying(true)}>Start using Ferry</Button>
      </div>
    </main>
  );
}
