import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { launchDesktop } from '../e2e/support/desktop';
import { MiB, sha256, writeRandomFile } from '../e2e/support/files';
import { peakDuring } from '../e2e/support/peak-memory';
import { Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { RECEIVED_FOLDER } from '../shared-kernel/attachment-path';
import { clickTime } from './page-clock';
import { flatMemoryRow, type Row } from './report';
import { onStage, settle, until } from './stage';

/** The name that a file which came by a code or a link gets once it is verified and flushed. */
export function receivedFile(profile: string): string | undefined {
  const folder = path.join(profile, RECEIVED_FOLDER, 'files');
  const name = (existsSync(folder) ? readdirSync(folder) : []).find((entry) => entry.endsWith('.bin'));
  return name && path.join(folder, name);
}

/** Both desktops together, from the click on Accept until the file has its final name. */
function peak(size: number): Promise<number> {
  return onStage(async (stage) => {
    const source = await writeRandomFile(stage.scratch.path('file.bin'), size);
    const { url } = stage.track(await startServer());
    const [ana, ben] = await Promise.all(
      ['Ana', 'Ben'].map(async (name) =>
        Person.named(name, stage.track(await launchDesktop({ profile: stage.scratch.path(name), server: url }))),
      ),
    );
    await ana.button('Send by code').click();
    await ana.page.getByLabel('Choose files').setInputFiles(source);
    await ben.button('Receive by code').click();
    await ben.textbox('Transfer code').fill(await ana.textbox('Link').inputValue());
    await ben.button('Connect').click();
    await settle();
    await clickTime(ben.button('Accept'));
    const arrived = (): string | undefined => receivedFile(ben.client.profile);
    const [bytes] = await peakDuring([ana.client, ben.client], () => until(() => arrived() !== undefined));
    if ((await sha256(arrived() ?? '')) !== (await sha256(source)))
      throw new Error('The file that arrived is not the one sent.');
    return bytes;
  });
}

export async function benchCodeMemory(): Promise<Row[]> {
  const [smallSize, largeSize] = [100 * MiB, 1024 * MiB];
  const peaks = { small: await peak(smallSize), large: await peak(largeSize) };
  return [flatMemoryRow('Peak memory of both apps, 1 GiB, by code', peaks, smallSize)];
}
