import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { freePort, startProcess, waitUntil } from '../../e2e/support/processes';
import { findProgram } from '../../scripts/lib/programs';
import { onStage, settle, type Stage } from '../stage';

/** An sshd of the run's own on loopback, with new keys. Gives the ssh command that reaches it. */
async function startSshd(stage: Stage): Promise<string> {
  const at = (name: string): string => stage.scratch.path(name);
  const port = await freePort();
  for (const key of ['host', 'user']) execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', at(key)]);
  writeFileSync(at('known-hosts'), `[127.0.0.1]:${port} ${readFileSync(at('host.pub'), 'utf8')}`);
  // Run by root, sshd needs the empty folder that its service would have made.
  if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true });
  const options = (settings: Record<string, string>): string[] =>
    Object.entries(settings).map(([name, value]) => `-o${name}=${value}`);
  const server = options({
    ListenAddress: `127.0.0.1:${port}`,
    HostKey: at('host'),
    AuthorizedKeysFile: at('user.pub'),
    PasswordAuthentication: 'no',
    KbdInteractiveAuthentication: 'no',
    StrictModes: 'no',
    PidFile: 'none',
  });
  const sshd = stage.track(await startProcess([findProgram('sshd') ?? 'sshd', '-De', '-f/dev/null', ...server]));
  await waitUntil('sshd to start', () => sshd.output().includes('Server listening'));
  const client = options({ IdentityFile: at('user'), UserKnownHostsFile: at('known-hosts'), BatchMode: 'yes' });
  return ['ssh', '-F/dev/null', `-p${port}`, ...client].join(' ');
}

/** Milliseconds that `rsync -a --fsync` over ssh takes, with ssh's default cipher, for a file or a folder. */
export function rsyncMs(source: string): Promise<number> {
  return onStage(async (stage) => {
    const ssh = await startSshd(stage);
    await settle();
    const start = performance.now();
    const rsync = stage.track(
      await startProcess(['rsync', '-a', '--fsync', '-e', ssh, source, `127.0.0.1:${stage.scratch.path('copy')}/`]),
    );
    if ((await rsync.exited) !== 0) throw new Error(`rsync failed:\n${rsync.output()}`);
    return performance.now() - start;
  });
}
