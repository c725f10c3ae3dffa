import * as z from 'zod';
import { type ClientEnvelope, clientEnvelopeSchema } from '../shared-kernel/wire/signaling';

const KNOWN_TYPES = new Set<string>(clientEnvelopeSchema.options.map((option) => option.shape.type.value));
const envelopeSchema = z.compile(clientEnvelopeSchema);
const anyEnvelopeSchema = z.object({ type: z.string() });

export type ClientFrame = ClientEnvelope | { type: 'from-newer-client' } | { type: 'malformed'; why: string };

export function parseClientFrame(text: string): ClientFrame {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return { type: 'malformed', why: 'A frame must be JSON text.' };
  }
  const parsed = envelopeSchema.safeParse(json);
  if (parsed.success) return parsed.data;
  const type = anyEnvelopeSchema.safeParse(json).data?.type;
  if (type === undefined) return { type: 'malformed', why: 'A frame must be an object with a "type".' };
  if (!KNOWN_TYPES.has(type)) return { type: 'from-newer-client' };
  const field = String(parsed.error.issues[0]?.path[0]);
  return { type: 'malformed', why: `The "${field}" of a "${type}" frame is missing or not valid.` };
}
