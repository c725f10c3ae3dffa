import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { Transcript, TranscriptFile, TranscriptMessage } from './transcript';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' file:; media-src 'self' file:";
const STYLE = `
:root { color-scheme: light dark; font: 16px/1.45 system-ui, sans-serif; }
body { max-width: 46rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { margin: 2rem 0 1rem; padding-bottom: .25rem; border-bottom: 1px solid #8886; font-size: 1rem; }
article { margin: 1rem 0; content-visibility: auto; contain-intrinsic-size: auto 3rem; }
article:target { background: #8882; }
article p, article ul, blockquote { margin: .25rem 0; unicode-bidi: plaintext; white-space: pre-wrap; }
blockquote { padding-inline-start: .75rem; border-inline-start: 3px solid #8886; }
blockquote a { color: inherit; text-decoration: none; }
small, time, blockquote { opacity: .75; font-size: .875rem; }
img, video, audio { display: block; max-width: 100%; max-height: 20rem; margin: .25rem 0; border-radius: .5rem; }
`;
/** Files that a browser would run as pages if the transcript linked to them. */
const ACTIVE = /\.(?:[sx]?html?|xhtm?|mht(?:ml)?|svgz?|xml|xslt?|xbl|rdf|rss)$/i;
const QUOTE_LENGTH = 120;

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Isolated, so that a right-to-left name does not rearrange the words around it. */
function label(text: string): string {
  return `<bdi>${escape(text)}</bdi>`;
}

/** An element of the announced kind shows the file or nothing: none of the three runs what it loads. */
function player(mimeType: string, url: string): string {
  const kind = mimeType.split('/')[0];
  if (kind === 'image') return `<img src="${url}" alt="" loading="lazy">`;
  return kind === 'video' || kind === 'audio' ? `<${kind} src="${url}" controls preload="none"></${kind}>` : '';
}

function fileItem(file: TranscriptFile, inFolder: boolean): string {
  const name = label(displayFileName([...file.folder, file.name].join('/')));
  const size = `${file.size.toLocaleString('en')} ${file.size === 1 ? 'byte' : 'bytes'}`;
  if (file.path === null) return `<li>${name} <small>${size} · not included: it was not on this computer</small></li>`;
  if (ACTIVE.test(file.path)) return `<li>${name} <small>${size} · in ${label(file.path)}</small></li>`;
  const url = escape(file.path.split('/').map(encodeURIComponent).join('/'));
  return `<li><a href="${url}">${name}</a> <small>${size}</small>${inFolder ? '' : player(file.mimeType, url)}</li>`;
}

function quote(original: TranscriptMessage | undefined, nameOf: (id: string) => string): string {
  if (!original) return '<blockquote>In reply to a message that is not here</blockquote>';
  const text = original.deleted ? 'Deleted' : original.text || displayFileName(original.files[0]?.name ?? '');
  const excerpt = text.length > QUOTE_LENGTH ? `${text.slice(0, QUOTE_LENGTH).replace(/\p{Cs}$/u, '')}…` : text;
  return `<blockquote><a href="#m-${escape(original.id)}">${nameOf(original.author)}: ${label(excerpt)}</a></blockquote>`;
}

function body(message: TranscriptMessage, nameOf: (id: string) => string): string {
  if (message.deleted) return '<p><small>This message was deleted.</small></p>';
  const { text, folder, files, reactions } = message;
  const reacted = reactions.map(({ emoji, authors }) => `${label(emoji)} ${authors.map(nameOf).join(', ')}`);
  return [
    text && `<p dir="auto">${escape(text)}</p>`,
    folder === undefined ? '' : `<p>Folder: ${label(displayFileName(folder))}</p>`,
    files.length > 0 ? `<ul>${files.map((file) => fileItem(file, folder !== undefined)).join('')}</ul>` : '',
    reacted.length > 0 ? `<p><small>${reacted.join(' · ')}</small></p>` : '',
  ].join('');
}

/** A page that needs no script and no network, in parts. Times are in this computer's zone. */
export function* transcriptHtml({ conversation, people, messages, exportedAt }: Transcript): Generator<string> {
  const days = new Intl.DateTimeFormat(undefined, { dateStyle: 'full' });
  const times = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
  const names = new Map(people.map(({ id, name }) => [id, label(name)]));
  const nameOf = (id: string): string => names.get(id) ?? 'Someone';
  const byId = new Map(messages.map((message) => [message.id, message]));
  const missing = messages.flatMap(({ files }) => files).filter(({ path }) => path === null).length;

  yield `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(conversation.title)}</title>
<style>${STYLE}</style>
<h1>${label(conversation.title)}</h1>
<p>Exported from Ferry on ${days.format(new Date(exportedAt))}. Times are in ${times.resolvedOptions().timeZone}.</p>
${missing > 0 ? `<p>Files that were not on this computer, and are only listed: ${missing}.</p>` : ''}
<ul>${people.map(({ id, fingerprint }) => `<li>${nameOf(id)} <small>${escape(fingerprint)}</small></li>`).join('')}</ul>
<main>
`;
  let lastDay = '';
  for (const message of messages) {
    const time = new Date(message.time);
    const day = days.format(time);
    if (day !== lastDay) yield `<h2>${day}</h2>\n`;
    lastDay = day;
    yield `<article id="m-${escape(message.id)}"><header><b>${nameOf(message.author)}</b> `;
    yield `<time datetime="${message.time}">${times.format(time)}</time>`;
    yield `${message.edited && !message.deleted ? ' <small>edited</small>' : ''}</header>`;
    if (message.replyTo && !message.deleted) yield quote(byId.get(message.replyTo), nameOf);
    yield `${body(message, nameOf)}</article>\n`;
  }
  yield '</main>\n</html>\n';
}
