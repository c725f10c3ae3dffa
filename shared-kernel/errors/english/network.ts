import type { Wording } from '../problem';

export const networkWording = {
  'bad-invite.cut-short': () => 'This invite link is cut short. Ask for it again, and copy all of it.',
  'bad-invite.newer': () => 'This invite is from a newer version of Ferry. Update Ferry to use it.',
  'bad-invite.damaged': () => 'This invite link is damaged: part of it is missing or changed. Ask for it again.',
  'bad-invite.missing': () =>
    'This link has no invite in it, or is cut short. An invite has "#join=" and a long code after the address.',
  'bad-invite.not-a-link': () => 'This is not a Ferry invite. Paste the whole link that you were sent.',
  'bad-server': ({ typed }: { typed: string }) =>
    `"${typed}" is not a server address. One looks like https://ferry.example.org.`,

  // What Test connection finds.
  'check.stun-ok': () => 'STUN works, so people on other networks can usually reach you directly.',
  'check.stun-failed': () =>
    'The STUN server did not answer. A firewall may be blocking UDP, so people on other networks may not reach you.',
  'check.stun-absent': () =>
    'The server offers no STUN, so only people on your own network can reach you. Its operator can add it.',
  'check.turn-ok': () => 'TURN works, so Ferry can get through even where a direct connection is blocked.',
  'check.turn-failed': () =>
    "The TURN server could not be used. Ask the server's operator to check that it is running, and its secret.",
  'check.turn-absent': () =>
    'The server offers no TURN, so people behind strict firewalls may not connect. Its operator can add it.',
  'check.udp-ok': () => 'Files can usually go at full speed between this computer and desktops on other networks.',
  'check.udp-blocked': () =>
    'The STUN server did not answer, so files to and from other networks may be slower. A firewall may be blocking Ferry’s UDP.',
  'check.udp-no-stun': () =>
    'This server offers no STUN over UDP, so files to and from other networks may be slower. Its operator can add it.',
  'check.udp-unavailable': () =>
    'A part of Ferry could not be loaded on this computer, so files to and from other networks may be slower. Installing Ferry again may mend it.',
  'check.udp-off': () => 'Direct connections between desktops are turned off in Settings.',
  'check.server-ok': ({ address }: { address: string }) => `The server at ${address} is answering.`,
  'check.server-unreachable': ({ address }: { address: string }) =>
    `Ferry can't reach ${address}. Check the address and your connection, and that the server is running.`,
  'check.server-unauthorized': ({ address }: { address: string }) =>
    `The server at ${address} needs an access token, and did not accept this one. Ask its operator.`,
  'check.server-busy': ({ address }: { address: string }) =>
    `The server at ${address} is turning connections away for now. Try again in a minute.`,
  'check.untested': () => 'Not tested, because the server could not be used.',
} satisfies Wording;
