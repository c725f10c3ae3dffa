import { describe, expect, it, vi } from 'vitest';
import type { Chat, PickedFile, PickedFolder } from '../../domains/ferry';
import { readPart } from '../media/location/bytes';
import { box, mp4, PLACE, track } from '../media/location/testing/videos';
import { exifBlock } from '../media/testing/exif';
import { Composition } from './composition';
import { locationReport } from './location-report';

const LOCATED = box('udta', box('©xyz', PLACE));

function picked(name: string, bytes: Buffer): PickedFile {
  return { name, size: bytes.length, folder: [], blob: new Blob([new Uint8Array(bytes)]) };
}

function trip(...files: PickedFile[]): PickedFolder {
  return { name: 'Trip', files, emptyFolders: [], skipped: [] };
}

async function setUp(folder: PickedFolder) {
  const chat = { send: vi.fn<Chat['send']>(), edit: vi.fn<Chat['edit']>(), saveDraft: vi.fn() };
  const composition = new Composition(chat, { id: 'room', draft: '' });
  await composition.attach(Promise.resolve({ files: [], folders: [folder] }));
  return { chat, composition, report: () => locationReport(composition.state$.value) };
}

describe('what the composer says about locations', () => {
  it('says nothing when it has found none', async () => {
    expect((await setUp(trip(picked('clip.mp4', mp4())))).report()).toBeUndefined();
  });

  it('warns of a video in a folder, and removes it from every file, whatever its name', async () => {
    const { chat, composition, report } = await setUp(
      trip(picked('a.mp4', mp4(LOCATED)), picked('b.dat', mp4(LOCATED))),
    );
    expect(report()?.text).toBe('“Trip/a.mp4” contains the location where it was taken. Other files may too.');
    await composition.removeLocations();
    expect(report()).toMatchObject({ isClean: true, text: expect.stringContaining('Location removed') as string });

    await composition.submit();
    const sent = chat.send.mock.calls[0]?.[1].files ?? [];
    const contents = await Promise.all(sent.map(async ({ altered, size }) => altered && readPart(altered, 0, size)));
    expect(contents.map((bytes) => bytes && Buffer.from(bytes).includes(PLACE))).toEqual([false, false]);
  });

  it('names each file that keeps a location or may, and holds back a Send that was pressed before', async () => {
    const { chat, composition, report } = await setUp(
      trip(
        picked('photo.tif', exifBlock()),
        picked('route.gpx', Buffer.from('<gpx/>')),
        picked('gopro.mp4', mp4(LOCATED, track('meta', box('gpmd')))),
        picked('dashcam.mp4', mp4(box('gps '))),
      ),
    );
    void composition.removeLocations();
    await composition.submit();
    expect(chat.send).not.toHaveBeenCalled();
    expect(report()?.text).toBe('Ferry removed what it could, but 3 files may still show a location.');
    expect(report()?.named.map(({ path }) => path)).toEqual(['Trip/dashcam.mp4', 'Trip/gopro.mp4', 'Trip/route.gpx']);
  });

  it('does not vouch for a file that is attached afterwards', async () => {
    const { composition, report } = await setUp(trip(picked('a.mp4', mp4(LOCATED))));
    await composition.removeLocations();
    await composition.attach(Promise.resolve({ files: [picked('late.mp4', mp4())], folders: [] }));
    expect(report()).toMatchObject({ isClean: false, offersRemoval: true, named: [{ path: 'late.mp4' }] });
  });
});
