import { describe, expect, it, vi } from 'vitest';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Message } from '../../../shared-kernel/records';
import type { Chat } from '../../domains/ferry';
import { exifBlock } from '../media/testing/exif';
import { Composition } from './composition';

const file = { name: 'a.txt', size: 1, folder: [] };
const folder = { name: 'Trip', files: [{ ...file, name: 'b.txt' }], emptyFolders: [], skipped: [] };

function setUp(draft = '') {
  const chat = { send: vi.fn<Chat['send']>(), edit: vi.fn<Chat['edit']>(), saveDraft: vi.fn() };
  return { chat, composition: new Composition(chat, { id: 'room', draft }) };
}

describe('a composition', () => {
  it('waits for files that are being read, then sends the text with them and each folder apart', async () => {
    const { chat, composition } = setUp('look');
    void composition.attach(Promise.resolve({ files: [file], folders: [folder] }));
    await composition.submit();
    expect(chat.send.mock.calls.map(([, draft]) => draft)).toEqual([
      { text: 'look', files: [file] },
      { text: '', files: folder.files, folder },
    ]);
    expect(composition.state$.value).toEqual({ text: '', files: [], folders: [], busy: false });
  });

  it('gets back what could not be sent, ahead of what was typed since', async () => {
    const { chat, composition } = setUp('first');
    chat.send.mockRejectedValue(new FerryError('verbatim', { text: 'No room.' }));
    await composition.attach(Promise.resolve({ files: [file], folders: [folder] }));
    const sending = composition.submit();
    composition.type('second');
    await expect(sending).rejects.toFailSaying('No room.');
    expect(composition.state$.value).toMatchObject({ text: 'first\nsecond', files: [file], folders: [folder] });
    expect(chat.saveDraft).toHaveBeenLastCalledWith('room', 'first\nsecond');
  });

  it('keeps the words but not the files of a message that was cancelled', async () => {
    const { chat, composition } = setUp('words');
    chat.send.mockRejectedValue(new FerryError({ code: 'cancelled' }));
    await composition.attach(Promise.resolve({ files: [file], folders: [] }));
    await composition.submit();
    expect(composition.state$.value).toMatchObject({ text: 'words', files: [] });
  });

  it('holds back a photo whose location had not been shown when Send was pressed', async () => {
    const { chat, composition } = setUp();
    const photo = { ...file, name: 'a.tif', blob: new Blob([new Uint8Array(exifBlock())]), grant: 'original' };
    void composition.attach(Promise.resolve({ files: [photo], folders: [] }));
    await composition.submit();
    expect(chat.send).not.toHaveBeenCalled();

    void composition.removeLocations();
    await composition.submit();
    expect(chat.send.mock.calls[0]?.[1].files).toMatchObject([{ location: 'removed', grant: undefined }]);
  });

  it('leaves the draft alone while a message is edited', async () => {
    const { chat, composition } = setUp('draft');
    const message = { text: 'tpyo' } as Message;
    composition.edit(message);
    composition.type('typo');
    await composition.submit();
    expect(chat.edit).toHaveBeenCalledWith(message, 'typo');
    expect(composition.state$.value).toMatchObject({ text: 'draft', editing: undefined });
  });
});
