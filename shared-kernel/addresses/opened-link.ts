/** A link that was opened in Ferry. One that is not an invite is a transfer code or a share link. */
export interface OpenedLink {
  type: 'invite' | 'link';
  link: string;
}

export function openedLink(link: string): OpenedLink {
  return { type: /^ferry:\/\/join\b|#join=/i.test(link) ? 'invite' : 'link', link };
}
