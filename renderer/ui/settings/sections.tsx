import { useRef, useState, type MouseEvent, type ReactNode } from 'react';

export interface Section {
  title: string;
  /** Where it says more than the title. */
  heading?: string;
  content: ReactNode;
}

/** A section is the current one once its top is this near the top of the page. */
const REACHED_PX = 48;

/** One page of sections, beside a list to jump by. All stay on the page, so every control is always there. */
export function Sections({ sections }: { sections: readonly Section[] }): ReactNode {
  const page = useRef<HTMLDivElement>(null);
  const [current, setCurrent] = useState(0);
  const jumpedTo = useRef<number>(undefined);

  function jump(event: MouseEvent, index: number): void {
    // The address's fragment is for invites and links.
    event.preventDefault();
    const section = page.current?.children[index];
    section?.scrollIntoView();
    section?.querySelector('h3')?.focus({ preventScroll: true });
    jumpedTo.current = page.current?.scrollTop;
    setCurrent(index);
  }

  function follow({ children, scrollTop, scrollHeight, clientHeight, offsetTop }: HTMLElement): void {
    // The last sections can't reach the top, yet the one that was jumped to is the current one.
    if (scrollTop === jumpedTo.current) return;
    jumpedTo.current = undefined;
    const isReached = (section: Element): boolean =>
      section instanceof HTMLElement && section.offsetTop - offsetTop <= scrollTop + REACHED_PX;
    const atEnd = scrollTop + clientHeight >= scrollHeight - 1;
    setCurrent(atEnd ? children.length - 1 : [...children].findLastIndex(isReached));
  }

  return (
    <div className="settings">
      <nav aria-label="Sections">
        {sections.map(({ title }, index) => (
          <a key={title} href="#" aria-current={index === current} onClick={(event) => jump(event, index)}>
            {title}
          </a>
        ))}
      </nav>
      <div ref={page} className="settings-page" onScroll={({ currentTarget }) => follow(currentTarget)}>
        {sections.map(({ title, heading = title, content }) => (
          <section key={title}>
            <h3 tabIndex={-1}>{heading}</h3>
            {content}
          </section>
        ))}
      </div>
    </div>
  );
}
