// An empty window on the same Electron as Ferry, in which the data channel baselines run.
const { app, BrowserWindow } = require('electron');

app.setPath('userData', process.argv[process.argv.indexOf('--profile') + 1]);
app
  .whenReady()
  .then(() => new BrowserWindow({ webPreferences: { backgroundThrottling: false } }).loadFile('package.json'));
