import { runServer } from './lib/run-server';

await runServer('relay');
