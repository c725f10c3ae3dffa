import { expect, it, onTestFinished } from 'vitest';
import { startFileEngine } from './file-engine/file-engine';
import { openProfile } from './open-profile';
import { temporaryFolder } from './testing/temporary-folder';

function open(folder: string, startEngine = startFileEngine) {
  const logged = [];
  const profile = openProfile({
    folder,
    startEngine,
    keyring: { isReal: () => false },
    site: { webRoot: folder, version: '0.0.0' },
    log: (_, error) => logged.push(error),
  });
  onTestFinished(() => profile.close());
  return { ...profile, logged };
}

it('keeps the engine, the rows and the lock until a move into the vault has ended', async () => {
  const folder = temporaryFolder();
  const steps = [];
  const stopAsked = Promise.withResolvers<void>();
  const mayEnd = Promise.withResolvers<void>();
  const profile = open(folder, (...args) => {
    const engine = startFileEngine(...args);
    const api = {
      ...engine.api,
      'move-files': (input) =>
        engine.api['move-files'](input).finally(() => mayEnd.promise.then(() => steps.push('moved'))),
      'stop-moving': () => engine.api['stop-moving']().then(stopAsked.resolve),
    };
    return { ...engine, api, stop: () => (steps.push('stopped'), engine.stop()) };
  });
  await profile.vault['change-vault']({ on: true, passphrase: 'a long passphrase', randomIvs: false, remember: false });

  const closed = profile.close();
  await Promise.race([stopAsked.promise, closed]);
  expect(() => open(folder)).toFailSaying('Another Ferry is using');
  expect(await profile.records['get-conversations']()).toEqual([]);
  mayEnd.resolve();
  await closed;
  expect([steps, profile.logged]).toEqual([['moved', 'stopped'], []]);
  expect(await open(folder).vault['start-vault']()).toMatchObject({ state: 'locked', moving: { direction: 'in' } });
});

it('lets go of the profile when its engine fails to start or to stop', async () => {
  const folder = temporaryFolder();
  const failure = new Error('No engine');
  const fail = () => {
    throw failure;
  };
  expect(() => open(folder, fail)).toThrow(failure);

  const profile = open(folder, (...args) => {
    const engine = startFileEngine(...args);
    return { ...engine, stop: () => engine.stop().then(fail) };
  });
  await profile.close();
  expect(profile.logged).toEqual([failure]);
  expect(await open(folder).records['get-conversations']()).toEqual([]);
});
