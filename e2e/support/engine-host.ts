// A file engine with no Electron, in a process of its own, which answers the test that started it.
import { startFileEngine } from '../../node-platform/file-engine/file-engine';
import { Grants } from '../../node-platform/picking/grants';

const engine = startFileEngine(process.argv[2], new Grants('unused'));
engine.events$.subscribe((event) => process.send({ event }));
process.on('message', ({ id, name, input }) => {
  engine.domainApi[name](input).then(
    (value) => process.send({ id, value }),
    (error) => process.send({ id, error: error.message }),
  );
});
process.on('disconnect', () => process.exit(0));
