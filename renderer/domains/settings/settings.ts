import * as z from 'zod';
import { peerIdSchema } from '../../../shared-kernel/ids';
import { relayAccessSchema } from '../../../shared-kernel/relay/relay-address';
import { DEFAULT_AUTO_STORE_BYTES, MAX_RELAYS } from '../../../shared-kernel/relay/relay-limits';

/** A field that is missing takes its default, and one from a newer version is kept. */
export const settingsSchema = z.looseObject({
  v: z.int().default(1),
  /** Empty until the first run is over. */
  displayName: z.string().default(''),
  /** Where new rooms meet. Empty means this computer, or in a browser the page's own server. */
  server: z.string().default(''),
  serverToken: z.string().default(''),
  directLane: z.boolean().default(true),
  /** Bytes a second; 0 is no limit. */
  uploadLimit: z.number().nonnegative().default(0),
  downloadLimit: z.number().nonnegative().default(0),
  relays: z.array(relayAccessSchema).max(MAX_RELAYS).default([]),
  /** A larger file goes to the relays only on request. */
  relayAutoBytes: z.number().nonnegative().default(DEFAULT_AUTO_STORE_BYTES),
  notifications: z.boolean().default(true),
  keepInTray: z.boolean().default(true),
  theme: z.enum(['system', 'light', 'dark']).default('system'),
  blocked: z.array(peerIdSchema).default([]),
});
export type Settings = z.infer<typeof settingsSchema>;
