import type { ReactNode } from 'react';
import { Button } from '../controls/button';
import { DesktopLink } from '../rooms/desktop-link';
import './first-run.css';

export function StartupError({ title, message }: { title: string; message: string }): ReactNode {
  return (
    <main className="welcome">
      <div className="stack">
        <img src="./icon.svg" alt="" />
        <h1>{title}</h1>
        <p role="alert">{message}</p>
        <Button onClick={() => location.reload()}>Try again</Button>
        <DesktopLink invite={location.href} />
      </div>
    </main>
  );
}
