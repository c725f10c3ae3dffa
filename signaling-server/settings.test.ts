import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { UsageError } from '../shared-kernel/servers/command-line';
import { parseCommand } from './settings';

it('prefers a flag to its variable, and takes an empty variable as unset', () => {
  const env = { PORT: '1', HOST: '::', ACCESS_TOKEN: '', P2P_STUN_SERVERS: 'stun:a.example, stun:[::1]:3478' };
  expect(parseCommand(['--port', '0'], env)).toMatchObject({
    settings: { port: 0, host: '::', token: undefined, stun: ['stun:a.example', 'stun:[::1]:3478'] },
  });
});

it('takes the last of a repeated flag, and gives help or its version whatever the values are', () => {
  expect(parseCommand(['--port=1', '--port', '2'], {})).toMatchObject({ settings: { port: 2 } });
  expect(parseCommand(['--port', 'x', '-v', '-h'], { HOST: '?' })).toEqual({ action: 'help' });
  expect(parseCommand(['-v'], { PORT: 'x' })).toEqual({ action: 'version' });
});

it('by default listens on loopback, names no other server and exposes no metrics', () => {
  expect(parseCommand([], {})).toMatchObject({
    settings: { host: '127.0.0.1', stun: [], turn: [], redis: undefined, 'metrics-port': undefined },
  });
});

it.each([
  [['--prot', '1'], {}, 'Unknown option --prot. See ferry-server --help.'],
  [['--token', 'x'], {}, 'Unknown option --token. See ferry-server --help.'],
  [['--token=sesame'], {}, /^Unknown option --token\. See ferry-server --help\.$/],
  [['--help', '--nope'], {}, 'Unknown option --nope.'],
  [['-x'], {}, 'Unknown option -x.'],
  [['--', '--port'], {}, 'Unexpected argument "--port".'],
  [['--port='], {}, '--port needs a value.'],
  [['8080'], {}, 'Unexpected argument "8080". See ferry-server --help.'],
  [['--port'], {}, '--port needs a value.'],
  [['--host', '--port', '1'], {}, '--host needs a value.'],
  [['--port=65536'], {}, '--port must be a whole number from 0 to 65535, not "65536".'],
  [[], { PORT: '0x50' }, 'PORT must be a whole number from 0 to 65535, not "0x50".'],
  [[], { P2P_STUN_SERVERS: 'a.example:3478' }, 'P2P_STUN_SERVERS must be up to 16 URLs such as stun:'],
  [['--stun', 'stun:a.example:99999'], {}, '--stun must be'],
  [[], { TURN_SERVERS: 'turn:a.example' }, 'TURN servers need TURN_SECRET'],
  [[], { TRUST_PROXY: 'true' }, 'TRUST_PROXY must be addresses or ranges'],
  [[], { TRUST_PROXY: '10.0.0.0/33' }, 'TRUST_PROXY must be addresses or ranges'],
  [[], { REDIS_URL: 'http://:password@a.example' }, /^REDIS_URL must be a URL such as redis:\/\/127.0.0.1:6379\.$/],
])('explains %j with %j', (args, env, message) => {
  expect(() => parseCommand(args, env)).toFailSaying(message);
});

it('meets any arguments with a command or a one-line complaint', async () => {
  const word = fc.oneof(fc.string(), fc.constantFrom('--port', '--host', '--stun', '--trust-proxy', '--', '-h', '80'));
  await fc.assert(
    fc.property(fc.array(word, { maxLength: 4 }), (args) => {
      let outcome: unknown;
      try {
        outcome = parseCommand(args, {}).action;
      } catch (error) {
        outcome = error instanceof UsageError ? error.message : error;
      }
      expect(outcome).toMatch(/^.+$/);
    }),
    { seed: 1 },
  );
});
