import type { Attachment } from '../../../shared-kernel/records';
import { treeOf } from '../export/file-tree';
import { saveZip, type ZipSaver } from '../export/save-zip';
import type { Shell } from '../shell/shell';

/** A browser's storage is no place to leave what someone came to download. Several files become one ZIP. */
export async function saveReceived(ferry: ZipSaver & { shell: Shell }, files: readonly Attachment[]): Promise<void> {
  if (ferry.shell.kind !== 'browser' || !files[0]) return;
  await (files.length === 1 ? ferry.shell.saveFile(files[0]) : saveZip(ferry, treeOf({}, files)));
}
