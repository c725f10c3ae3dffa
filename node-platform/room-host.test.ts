import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect, createServer, Server } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { WireClient } from '../signaling-server/testing/wire-client';
import { RoomHost } from './room-host';
import { temporaryFolder } from './testing/temporary-folder';

function hostIn(folder = temporaryFolder()) {
  const host = new RoomHost(folder, { webRoot: folder, version: '1.2.3' }, () => undefined);
  onTestFinished(() => host.stop());
  const start = async () => Number(new URL((await host.start()).local).port);
  return { host, start, folder, file: join(folder, 'hosting.json') };
}

const SOCKETS = ['/ws', '/peerjs/peerjs?key=peerjs&id=guest&token=t'];
const ROUTES = ['/api/info', '/healthz', '/peerjs/peerjs/id'];

/** The HTTP status that a WebSocket's opening request gets. */
function upgrade(port: number, path: string, headers: Record<string, string>) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, { headers });
  return new Promise((resolve, reject) => {
    socket.on('error', reject).on('open', () => resolve(101));
    socket.on('unexpected-response', (_, response) => resolve(response.statusCode));
  }).finally(() => socket.terminate());
}

describe('who may call', () => {
  it.each([
    ['a desktop app', 'ferry-app://app', '192.168.1.5:PORT'],
    ['a desktop app that knows the host by a public name', 'ferry-app://app', 'ana.example.org:PORT'],
    ['a client that is no browser', undefined, 'ana.example.org:PORT'],
    ['its own page', 'http://127.0.0.1:PORT', '127.0.0.1:PORT'],
    ['its own page on localhost, dialling the address in an invite', 'http://localhost:PORT', '192.168.1.5:PORT'],
    ['its own page behind a proxy on the local network', 'https://ana.local:8443', 'ana.local:8443'],
  ])('admits %s', async (_, origin, host) => {
    const port = await hostIn().start();
    const headers = {
      host: host.replace('PORT', `${port}`),
      ...(origin && { origin: origin.replace('PORT', `${port}`) }),
    };
    for (const path of SOCKETS) expect(await upgrade(port, path, headers)).toBe(101);
  });

  it.each([
    ['another site', 'https://example.org', '127.0.0.1:PORT'],
    ['a site whose name now leads to this computer', 'http://example.org:PORT', 'example.org:PORT'],
    ['a site whose name starts like a local one', 'http://localhost.example.org:PORT', 'localhost.example.org:PORT'],
    ['a site at a bare address, on the same port', 'http://192.0.2.1:PORT', '127.0.0.1:PORT'],
    ['another page on this computer', 'http://127.0.0.1:80', '127.0.0.1:PORT'],
    ['a sandboxed frame', 'null', '127.0.0.1:PORT'],
  ])('refuses %s', async (_, origin, host) => {
    const port = await hostIn().start();
    const headers = { host: host.replace('PORT', `${port}`), origin: origin.replace('PORT', `${port}`) };
    for (const path of SOCKETS) expect(await upgrade(port, path, headers)).toBe(403);
  });

  it('describes itself to a desktop app, and not to another site', async () => {
    const port = await hostIn().start();
    const ask = async (origin: string, path: string) => {
      const { status, headers } = await fetch(`http://127.0.0.1:${port}${path}`, { headers: { origin } });
      return [status, headers.get('access-control-allow-origin')];
    };
    for (const path of ROUTES) {
      expect(await ask('ferry-app://app', path)).toEqual([200, '*']);
      expect(await ask('https://example.org', path)).toEqual([403, null]);
    }
  });
});

describe.runIf(process.platform === 'linux')('limits', () => {
  const from = (number: number) => ({ localAddress: `127.0.0.${number}` });

  it('takes 48 clients from one address, and 128 in all', async () => {
    const port = await hostIn().start();
    const fill = (address, length) => Promise.all(Array.from({ length }, () => WireClient.open(port, from(address))));
    const refusal = async (address) => (await (await WireClient.open(port, from(address))).next('error')).message;
    await fill(2, 48);
    expect(await refusal(2)).toBe('This server allows 48 connections from one address.');
    await Promise.all([fill(3, 48), fill(4, 32)]);
    expect(await refusal(5)).toBe('This server is at its limit of 128 connections.');
  });

  it('counts sockets that never ask for anything, and still serves other addresses', async () => {
    const port = await hostIn().start();
    const open = async () => {
      const socket = connect({ host: '127.0.0.1', port, ...from(2) }).resume();
      onTestFinished(() => void socket.destroy());
      await once(socket, 'connect');
      return socket;
    };
    const held = [];
    while (held.length < 96) held.push(await open());
    await once(await open(), 'close');
    await WireClient.welcomed(port, from(3));
    expect(held.filter((socket) => socket.closed)).toEqual([]);

    await once(held[0].end(), 'close');
    await WireClient.welcomed(port, from(2));
    for (const socket of held) socket.destroy();
  });
});

describe('its port', () => {
  it('stays the same, and is called taken while another program has it', async () => {
    const { host, start } = hostIn();
    const port = await start();
    await host.stop();
    const other = createServer().listen(port, '0.0.0.0');
    await once(other, 'listening');
    await expect(host.start()).rejects.toFailSaying(`port ${port}, and can't listen there. Close the program`);
    await once(other.close(), 'close');
    expect(await start()).toBe(port);
  });

  it('is not called taken when the system refuses for another reason', async () => {
    const { host } = hostIn();
    // The system itself refuses to bind an address that this computer lacks.
    const { listen } = Server.prototype;
    const spy = vi.spyOn(Server.prototype, 'listen').mockImplementation(function (options) {
      return listen.call(this, { ...options, host: '192.0.2.1' });
    });
    onTestFinished(() => spy.mockRestore());
    await expect(host.start()).rejects.toFailSaying("can't listen there: this computer has no such address.");
  });

  it.each(['', '{"v":1,"port":70000}'])('is chosen afresh when hosting.json holds %j', async (text) => {
    const { start, file } = hostIn();
    writeFileSync(file, text);
    const port = await start();
    expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual({ v: 1, port });
  });

  it('is not replaced because hosting.json cannot be read', async () => {
    const { host, file } = hostIn();
    mkdirSync(file);
    await expect(host.start()).rejects.toFailSaying(
      'could not read hosting.json in its profile: a folder has that name',
    );
    expect(await host.addresses()).toEqual([]);
  });

  it.runIf(process.platform === 'linux')('is given up, with the reason, when it cannot be saved', async () => {
    const { host, start, file } = hostIn();
    const servers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'TCPServerWrap').length;
    await expect.poll(servers).toBe(0);
    symlinkSync('/dev/full', `${file}.tmp`);
    await expect(host.start()).rejects.toFailSaying('could not save hosting.json in its profile: the disk is full');
    await expect.poll(servers).toBe(0);
    rmSync(`${file}.tmp`, { force: true });
    await WireClient.welcomed(await start());
  });
});
