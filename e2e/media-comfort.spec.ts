import { copyFile } from 'node:fs/promises';
import type { Locator } from '@playwright/test';
import { generate, makeImage } from './support/media';
import { expect, test } from './support/people';
import { dropPaths } from './support/web-guest';

/** The darkest and lightest grey that is painted in an element. */
async function greysIn(element: Locator): Promise<{ darkest: number; lightest: number }> {
  const png = (await element.screenshot()).toString('base64');
  return element.page().evaluate(async (data) => {
    const image = Object.assign(new Image(), { src: `data:image/png;base64,${data}` });
    await image.decode();
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
    context?.drawImage(image, 0, 0);
    const greens = context?.getImageData(4, 4, image.width - 8, image.height - 8).data.filter((_, at) => at % 4 === 1);
    const sorted = greens?.sort() ?? [];
    return { darkest: sorted[0] ?? 0, lightest: sorted[sorted.length - 1] ?? 0 };
  }, png);
}

test('cards are calm, photos make a grid, audio plays on, and text and pastes are read rightly', async ({
  desktop,
  scratch,
  randomFile,
}) => {
  const ana = await desktop('Ana');
  const { page } = ana;
  const viewer = page.getByRole('dialog');
  const report = await randomFile('report.pdf', 1000);

  await test.step('a file dropped on the empty window gets a code', async () => {
    // On the welcome, and on the list, which is all that a narrow window shows.
    for (const x of [700, 100]) {
      await dropPaths(ana.client, [report], x);
      await expect(ana.textbox('Transfer code')).toHaveValue(/^\w{4}-\w{4}/);
      await ana.button('Cancel').click();
      await ana.button('Close').click();
      await expect(viewer).toBeHidden();
    }
    await ana.createRoom();
  });

  await test.step('a card shows one action, and the others on focus', async () => {
    await ana.send(report);
    await page.mouse.move(0, 0);
    const others = ana.button('Save as', ana.card('report.pdf')).locator('..');
    await expect(ana.button('Open', ana.card('report.pdf'))).toHaveText('Open');
    await expect(others).toHaveCSS('opacity', '0');
    await ana.card('report.pdf').focus();
    await expect(others).toHaveCSS('opacity', '1');
  });

  await test.step('each line has its own direction', async () => {
    await ana.say('Hello\nשלום Ferry עולם');
    const [first = 0, last = 0] = await ana
      .message('Hello')
      .getByText('Hello')
      .evaluate(({ firstChild: text }) =>
        ['שלום', 'עולם'].map((word) => {
          const range = new Range();
          const at = text?.textContent?.indexOf(word) ?? 0;
          if (text) range.setStart(text, at);
          if (text) range.setEnd(text, at + word.length);
          return range.getBoundingClientRect().left;
        }),
      );
    expect(first).toBeGreaterThan(last);
  });

  await test.step('cells paste as text, and a picture from a web page as a picture', async () => {
    const art = await generate(
      scratch.path('art.png'),
      "color=size=200x200,format=rgba,geq=r=0:g=0:b=0:a='255*lt(mod(X,20),4)'",
      '-frames:v 1',
    );
    async function paste(text: string, html: string): Promise<void> {
      await ana.client.app.evaluate(
        ({ clipboard, nativeImage }, { art, ...rest }) =>
          clipboard.write({ ...rest, image: nativeImage.createFromPath(art) }),
        { text, html, art },
      );
      await ana.textbox('Message').press('ControlOrMeta+V');
    }
    await paste('1\t2', '<table><tr><td>1</td><td>2</td></tr></table>');
    await expect(ana.textbox('Message')).toHaveValue('1\t2');
    await ana.textbox('Message').clear();
    await paste('http://127.0.0.1/art.png', '<img src="http://127.0.0.1/art.png">');
    await expect(page.getByRole('list', { name: 'Attachments' }).getByRole('listitem')).toHaveCount(1);
    await expect(ana.textbox('Message')).toHaveValue('');
    await ana.button('Send').click();
  });

  await test.step('black lines on transparency show in the viewer', async () => {
    await ana.timeline.getByRole('img', { name: 'image.png' }).click();
    const { darkest, lightest } = await greysIn(viewer.getByRole('img', { name: 'image.png' }));
    expect(darkest).toBeLessThan(20);
    expect(lightest).toBeGreaterThan(150);
    await ana.button('Close').click();
  });

  await test.step('pictures are not painted while the window is hidden', async () => {
    const picture = ana.timeline.getByRole('img', { name: 'image.png' });
    await ana.client.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]?.hide());
    await expect(picture).toBeHidden();
    await ana.client.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]?.show());
    await expect(picture).toBeVisible();
  });

  const player = page.locator('audio');
  const position = () => player.evaluate(({ currentTime, paused }: HTMLAudioElement) => (paused ? -1 : currentTime));
  await ana.send(await generate(scratch.path('talk.wav'), 'sine=duration=120:sample_rate=8000'));
  await player.press('Space');

  await test.step('any number of photos is a grid that opens in the viewer', async () => {
    const photo = await makeImage(scratch.path('photo.png'), 320, 240);
    const photos = Array.from({ length: 69 }, (_, index) => scratch.path(`${index}.png`));
    await Promise.all(photos.map((copy) => copyFile(photo, copy)));
    await ana.send(...photos.slice(0, 9));
    expect((await ana.timeline.getByRole('article').last().boundingBox())?.height).toBeLessThan(520);
    await ana.press('File options', '4.png');
    await page.keyboard.press('Escape');
    await ana.button('More actions', ana.timeline.getByRole('article').last()).click();
    await page.getByRole('menuitem', { name: 'Download all' }).click();
    await expect(page.getByRole('status').filter({ hasText: 'has them all already' })).toBeVisible();

    await page.getByLabel('Attach files').setInputFiles(photos.slice(9));
    await ana.button('Send').click();
    await expect(ana.card('60 files')).toContainText('+48');
    await ana.card('60 files').getByRole('img', { name: '20.png' }).click();
    await page.keyboard.press('ArrowRight');
    await expect(viewer.getByRole('img', { name: '21.png' })).toBeVisible();
    await ana.button('Close').click();
  });

  await test.step('audio plays on when its message has scrolled away, and is still playing when it is back', async () => {
    await ana.say('Far below\n'.repeat(80).trim());
    await expect(ana.card('talk.wav')).toHaveCount(0);
    await expect(page.getByRole('region', { name: 'Now playing' })).toContainText('talk.wav');
    const away = await position();
    await expect.poll(position).toBeGreaterThan(Math.max(0, away));
    await ana.button('Go to what is playing').click();
    await expect(ana.card('talk.wav').locator('audio')).toBeInViewport();
    expect(await position()).toBeGreaterThan(away);
  });
});
