import { kindOf, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import type { Identity } from '../../identity/identity';
import type { RelayEngine } from '../engine/engine-contract';
import { bundleOf, type Upload } from './upload';

/** Deletes an upload from every relay that may have any of it. Gives those that must be asked again, and why. */
export async function eraseUpload(
  { engine, identity }: { engine: RelayEngine; identity: Identity },
  upload: Upload,
): Promise<Pick<Upload, 'touched' | 'problem'>> {
  const bundle = bundleOf(identity, upload);
  const outcomes = await Promise.all(
    upload.touched.map(async (relay) => {
      const problem = await engine.api['delete-bundle']({ relay, bundle }).then(() => undefined, problemOf);
      // A relay that never acknowledged the whole, and now refuses the token, has nothing that anyone can use.
      const holdsAll = upload.places.some(({ url }) => url === relay.url);
      return problem && (holdsAll || kindOf(problem) === 'unreachable') ? [{ relay, problem }] : [];
    }),
  );
  const left = outcomes.flat();
  return { touched: left.map(({ relay }) => relay), problem: left[0]?.problem };
}
