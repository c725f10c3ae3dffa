import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { onTestFinished } from 'vitest';
import { listen } from '../listen';

/** A real redis-server on a free loopback port, which a test can start, freeze and kill. */
export class RedisProcess {
  private child: ChildProcess | undefined;

  private constructor(private readonly port: number) {
    onTestFinished(() => this.kill());
  }

  static async reserve(): Promise<RedisProcess> {
    const probe = createServer();
    const port = await listen(probe, '127.0.0.1', 0);
    await once(probe.close(), 'close');
    return new RedisProcess(port);
  }

  get url(): string {
    return `redis://127.0.0.1:${this.port}`;
  }

  async start(): Promise<this> {
    const args = ['--bind', '127.0.0.1', '--port', String(this.port), '--save', '', '--dir', tmpdir()];
    const child = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
    this.child = child;
    await new Promise<void>((resolve, reject) => {
      child.stdout.on('data', (text) => String(text).includes('Ready to accept') && resolve());
      child.on('error', reject).on('exit', (code) => reject(new Error(`redis-server ended with ${code}`)));
    });
    return this;
  }

  signal(name: 'SIGSTOP' | 'SIGCONT'): void {
    this.child?.kill(name);
  }

  async kill(): Promise<void> {
    if (this.child?.kill('SIGKILL')) await once(this.child, 'exit');
    this.child = undefined;
  }
}
