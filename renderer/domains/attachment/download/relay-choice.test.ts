import { expect, it } from 'vitest';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { NO_PIECES, span } from '../../../../shared-kernel/pieces/piece-set';
import type { Attachment } from '../../../../shared-kernel/records';
import { step } from './download';
import { progressOf } from './download-progress';
import { downloadOf, type DownloadEvent, type SourceInfo } from './download-state';

const peer: SourceInfo = { id: 'ana', holder: 'ana', route: 'webrtc', maxCredit: 2, load: 0 };
const relay: SourceInfo = { id: 'relay', holder: 'relay', route: 'relay', maxCredit: 2, load: 0 };

function receiving(sources: SourceInfo[]) {
  let download = downloadOf({ size: 100 * PIECE_BYTES, uploaderPeerId: 'ana', state: 'wanted' } as Attachment);
  const send = (event: DownloadEvent) => {
    const { next, effects } = step(download, event, sources);
    download = next;
    return effects.flatMap((effect) => (effect.type === 'fetch' ? [effect.request.holder] : []));
  };
  send({ type: 'admitted' });
  const asked = send({ type: 'opened', have: NO_PIECES, blocks: span(0, 1) });
  return { asked, send, progress: () => progressOf(download, false) };
}

it('asks a relay only once no peer has what is missing', () => {
  const { asked, send } = receiving([relay, peer]);
  expect(asked).toEqual(['ana', 'ana']);
  expect(send({ type: 'holder-has', holder: 'ana', has: NO_PIECES })).toEqual(['relay', 'relay']);
});

it.each([
  ['gone', 'not-found'],
  ['unreachable', 'not-found'],
  ['corrupt', 'failed'],
])("waits with the relay's own problem when its copy is %s", (code, status) => {
  const { send, progress } = receiving([relay]);
  const problem = { code: `${code}.copy`, params: { host: 'relay.example' } };
  expect(send({ type: 'request-failed', requestId: 0, problem })).toEqual([]);
  expect(progress()).toMatchObject({ status, problem });
});
