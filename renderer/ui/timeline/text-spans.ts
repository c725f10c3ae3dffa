import { find } from 'linkifyjs';

export type Span = { type: 'text' | 'code' | 'block'; text: string } | { type: 'link'; text: string; href: string };

/** A fenced block, with an optional language and the line breaks around it; or code within a line. */
const CODE = /\n?```(?:[\w+#-]{0,20}\n)?([^]+?)```\n?|`([^`\n]+)`/g;

function withLinks(text: string): Span[] {
  const spans: Span[] = [];
  let at = 0;
  for (const { type, value, href, start, end } of find(text, { defaultProtocol: 'https' })) {
    // Without a scheme, `notes.md` and `backup.zip` are far more often files than sites.
    const meant = type === 'email' || /^(https?:\/\/|www\.)/i.test(value);
    // A link must not be able to read as one address and lead to another.
    if (!meant || /\p{Bidi_Control}/u.test(value)) continue;
    spans.push({ type: 'text', text: text.slice(at, start) }, { type: 'link', text: value, href });
    at = end;
  }
  return [...spans, { type: 'text', text: text.slice(at) }];
}

export function withoutMarkup(text: string): string {
  return text.replace(CODE, (_, block?: string, code?: string) => code ?? ` ${block} `);
}

/** The only markup that Ferry knows: code and links. All else is text. */
export function textSpans(text: string): Span[] {
  const spans: Span[][] = [];
  let at = 0;
  for (const { 0: whole, 1: block, 2: code = '', index } of text.matchAll(CODE)) {
    const span: Span = block ? { type: 'block', text: block.replace(/\n$/, '') } : { type: 'code', text: code };
    spans.push(withLinks(text.slice(at, index)), [span]);
    at = index + whole.length;
  }
  return [...spans.flat(), ...withLinks(text.slice(at))].filter((span) => span.text !== '');
}
