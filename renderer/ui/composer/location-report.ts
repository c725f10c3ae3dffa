import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { allFiles, awaitsRemoval, type Attached, type ExaminedFile, type LocationState } from '../media/examine';
import { counted } from '../wording';

export interface LocationReport {
  isClean: boolean;
  text: string;
  /** The files that keep a location or may, the certain ones first. */
  named: { path: string; reason: string }[];
  offersRemoval: boolean;
}

const REASONS: [LocationState | undefined, string][] = [
  ['kept', 'It still contains a location, which Ferry can’t remove.'],
  ['doubtful', 'It has other data that Ferry can’t read or remove.'],
  ['unchecked', 'Ferry can’t look inside this file.'],
  [undefined, 'It was attached afterwards.'],
];

function pathsOf({ files, folders }: Attached, location: LocationState | undefined): string[] {
  const pathsIn = (top: string[], all: readonly ExaminedFile[]): string[] =>
    all.filter((file) => file.location === location).map((file) => [...top, ...file.folder, file.name].join('/'));
  return [...pathsIn([], files), ...folders.flatMap((folder) => pathsIn([folder.name], folder.files))];
}

function warning(attached: Attached, [first = '', ...others]: string[]): string {
  const name = displayFileName(first);
  const one = `“${name}” contains the location where it was taken.`;
  // The look into a folder ends at its first find.
  if (attached.folders.length > 0) return `${one} Other files may too.`;
  return others.length === 0
    ? one
    : `${counted(others.length + 1, 'file')} contain the location where they were taken.`;
}

/** What the composer says about locations. It says "Location removed" only if that holds for all that is attached. */
export function locationReport(attached: Attached): LocationReport | undefined {
  const files = allFiles(attached);
  const has = (...states: LocationState[]): boolean =>
    files.some(({ location }) => location && states.includes(location));
  if (has('present')) {
    return { isClean: false, text: warning(attached, pathsOf(attached, 'present')), named: [], offersRemoval: true };
  }
  if (!has('removed', 'kept', 'doubtful')) return undefined;
  const named = REASONS.flatMap(([state, reason]) => pathsOf(attached, state).map((path) => ({ path, reason })));
  const text =
    named.length === 0
      ? 'Location removed from what you send. The original is unchanged.'
      : `Ferry removed what it could, but ${counted(named.length, 'file')} may still show a location.`;
  return { isClean: named.length === 0, text, named, offersRemoval: files.some(awaitsRemoval) };
}
