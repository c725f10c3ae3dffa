// Lints the files that changed since the last run. A rule that needs types can start to fail in a file that did not
// change, which this misses and `npm run lint` finds.
import { ESLint } from 'eslint';
import { main } from './lib/commands';

const hasFindings = ({ messages }: ESLint.LintResult): boolean => messages.length > 0;

await main(async () => {
  const cached = new ESLint({ cache: true, cacheStrategy: 'content', cacheLocation: 'node_modules/.cache/eslint/' });
  const suspects = (await cached.lintFiles('.')).filter(hasFindings).map(({ filePath }) => filePath);
  if (suspects.length === 0) return 0;
  // A remembered finding may since have been mended in another file.
  const afresh = new ESLint();
  const results = await afresh.lintFiles(suspects);
  console.log(await (await afresh.loadFormatter()).format(results));
  return results.some(hasFindings) ? 1 : 0;
});
