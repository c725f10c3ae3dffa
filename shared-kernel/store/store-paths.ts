/** A file is written under this name until it is whole, verified and flushed. */
export function partPath(relativePath: string): string {
  return `${relativePath}.part`;
}

/** Where a replacement for a whole file is made, before it takes that file's name. */
export function sparePath(path: string): string {
  return `${path}~`;
}

export const ATTACHMENT_FOLDERS = ['server', 'direct-messages', 'received'];
/** The folders of a profile that hold all that a store keeps. */
export const STORE_FOLDERS = [...ATTACHMENT_FOLDERS, 'pieces'];

export const NOTE_KINDS = ['hashes', 'progress', 'origin', 'source'] as const;

/** What the store knows of files is kept apart from them, so that the attachment folders hold only attachments. */
export function notesFolder(folder: string): string {
  return `pieces/${folder}`;
}

export function notePath(relativePath: string, kind: (typeof NOTE_KINDS)[number]): string {
  return `${notesFolder(relativePath)}.${kind}`;
}

/** Where a file that the person has edited is moved, rather than overwritten, when it is downloaded again. */
export function editedPath(relativePath: string, number: number): string {
  return relativePath.replace(/(\.[a-z0-9]+)?$/, `-edited-${number}$1`);
}

export function isEditedPath(path: string): boolean {
  return /-edited-\d+(\.[a-z0-9]+)?$/.test(path);
}
