import type { ZipFile, ZipTree } from '../../../shared-kernel/files/write-zip';
import type { Destination } from './destination';
import { exportConversation, type ConversationSources } from './export-conversation';
import type { FileTree } from './file-tree';
import { saveZip, type Reader } from './save-zip';

/** Copies that leave the profile. Each gives false if the person backs out. */
export interface Exports {
  /** One ZIP with a transcript, as HTML and as JSON, and the files. */
  conversation(conversationId: string, destination: Destination): Promise<boolean>;
  /** A set of downloaded files, as one ZIP that unpacks to one folder. */
  zip(tree: FileTree, destination: Destination): Promise<boolean>;
  /** The same for files that are not attachments, and so come with their own reader. */
  zipFrom<File extends ZipFile>(
    reader: Reader<NoInfer<File>>,
    tree: ZipTree<File>,
    destination: Destination,
  ): Promise<boolean>;
}

export function exportsOf(sources: ConversationSources): Exports {
  return {
    conversation: (conversationId, destination) => exportConversation(sources, conversationId, destination),
    zip: (tree, destination) => destination.saveZip?.(tree) ?? saveZip(sources.files, tree, destination),
    zipFrom: saveZip,
  };
}
