// Stands in for Electron's default app, which the fallback runtime lacks: `electron FOLDER` runs the app in FOLDER.
const path = require('node:path');
const { app } = require('electron');

const folder = path.resolve(process.argv.slice(1).find((argument) => !argument.startsWith('-')) ?? '.');
const manifest = require(path.join(folder, 'package.json'));

process.env.FERRY_SQLITE_BINDING = path.join(process.resourcesPath, 'better_sqlite3.node');
process.defaultApp = true;
app.setAppPath(folder);
app.setVersion(manifest.version);
require(path.join(folder, manifest.main));
