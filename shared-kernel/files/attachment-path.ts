import * as z from 'zod';
import { hexSchema } from '../ids';
import { MAX_FILE_BYTES } from '../limits';

export const bucketSchema = z.enum(['image', 'video', 'audio', 'files']);
export type Bucket = z.infer<typeof bucketSchema>;

const FOLDER = '(?:server|direct-messages|received)/[0-9a-f]{32}';
const EXTENSION = '\\.[a-z0-9]{1,12}';

/** These two patterns are what confines every file operation: nothing that matches can leave the profile. */
export const conversationFolderSchema = z.string().regex(new RegExp(`^${FOLDER}$`));
export const attachmentPathSchema = z
  .string()
  .regex(new RegExp(`^${FOLDER}/(?:image|video|audio|files)/[0-9a-f]{32}(?:${EXTENSION})?$`));

/** All that a store needs to find a file and to check its bytes. */
export const storedFileSchema = z.object({
  relativePath: attachmentPathSchema,
  size: z.int().min(0).max(MAX_FILE_BYTES),
  root: hexSchema(32),
});
export type StoredFile = z.infer<typeof storedFileSchema>;

/** Stands for the root of a file that its sender is still hashing. No bytes hash to it, so it can verify none. */
export const UNKNOWN_ROOT = '0'.repeat(64);

export function hasRoot({ root }: Pick<StoredFile, 'root'>): boolean {
  return root !== UNKNOWN_ROOT;
}

export function storedFileOf({ relativePath, size, root }: StoredFile): StoredFile {
  return { relativePath, size, root };
}

export function bucketOf(mimeType: string): Bucket {
  return bucketSchema.safeParse(mimeType.split('/')[0]).data ?? 'files';
}

export function conversationFolder({ kind, id }: { kind: 'room' | 'direct'; id: string }): string {
  return `${kind === 'room' ? 'server' : 'direct-messages'}/${id}`;
}

/** The `conversationId` of files that came by a code or a link. Their `messageId` names the transfer. */
export const NO_CONVERSATION = '0'.repeat(32);
export const RECEIVED_FOLDER = `received/${NO_CONVERSATION}`;

/** The name gives only its extension, and only a short alphanumeric one, so that other programs can open the file. */
export function attachmentPath(folder: string, file: { fileId: string; name: string; mimeType: string }): string {
  const extension = new RegExp(`${EXTENSION}$`).exec(file.name.toLowerCase())?.[0] ?? '';
  return `${folder}/${bucketOf(file.mimeType)}/${file.fileId}${extension}`;
}
