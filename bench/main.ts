import { cpus, totalmem } from 'node:os';
import { formatBytes } from '../shared-kernel/format-bytes';
import { CASES } from './cases';
import { table, type Row } from './report';
import { IS_FULL_SIZE } from './scale';

if (process.argv[2] === '--list') {
  console.log(Object.keys(CASES).join('\n'));
  process.exit(0);
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES);
const unknown = names.find((name) => !Object.hasOwn(CASES, name));
if (unknown) {
  console.error(`There is no case named "${unknown}". The cases are: ${Object.keys(CASES).join(', ')}.`);
  process.exit(2);
}

const rows: Row[] = [];
for (const name of names) {
  console.error(name);
  try {
    rows.push(...(await CASES[name]()));
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
}
console.log(`\n${cpus().length} cores (${cpus()[0]?.model}), ${formatBytes(totalmem())}\n\n${table(rows)}`);
if (IS_FULL_SIZE && rows.some(({ met }) => !met)) process.exitCode = 1;
