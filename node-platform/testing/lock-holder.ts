// A second process for tests: it takes the profile in its argument, says how that went, and holds it until its input ends.
import { describeError } from '../../shared-kernel/errors/describe';
import { lockProfile, makeProfileFolder } from '../profile-lock';

try {
  makeProfileFolder(process.argv[2]);
  let outcome = 'locked';
  const unlock = lockProfile(process.argv[2], (message) => (outcome = message));
  console.log(outcome);
  process.stdin.resume().on('end', unlock);
} catch (error) {
  console.log(describeError(error));
}
