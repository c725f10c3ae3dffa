import { binaryTargets } from './binary-targets';
import { jsonTargets } from './json-targets';
import { mediaTargets } from './media-targets';
import type { Target } from './run-target';
import { textTargets } from './text-targets';

export const targets: Record<string, Target> = { ...binaryTargets, ...mediaTargets, ...textTargets, ...jsonTargets };
