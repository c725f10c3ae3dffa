import { launchDesktop } from '../e2e/support/desktop';
import { MiB, writeRandomFile } from '../e2e/support/files';
import { peakDuring } from '../e2e/support/peak-memory';
import { Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { formatBytes } from '../shared-kernel/format-bytes';
import { flatMemoryRow, type Row } from './report';
import { scaledBytes } from './scale';
import { expectSameFile, onStage, receivedFile, settle, until } from './stage';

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
    await ben.button('Accept').click();
    const arrived = (): string | undefined => receivedFile(ben.client.profile);
    const [bytes] = await peakDuring([ana.client, ben.client], () => until(() => arrived() !== undefined));
    await expectSameFile(arrived() ?? '', source);
    return bytes;
  });
}

export async function benchCodeMemory(): Promise<Row[]> {
  const [smallSize, largeSize] = [scaledBytes(100 * MiB, MiB), scaledBytes(1024 * MiB)];
  const peaks = { small: await peak(smallSize), large: await peak(largeSize) };
  return [flatMemoryRow(`Peak memory of both apps, ${formatBytes(largeSize)}, by code`, peaks, smallSize)];
}
