import path from 'node:path';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

// simple-peer and mime-types were written for Node. `events` and `buffer` resolve to the npm packages of those names.
const nodeGlobals = { transform: { inject: { process: 'process/browser' } } };

export default defineConfig({
  root: path.join(import.meta.dirname, 'renderer'),
  base: './',
  plugins: [react()],
  define: { global: 'globalThis' },
  resolve: { alias: { path: 'pathe' } },
  worker: { format: 'es', rolldownOptions: nodeGlobals },
  build: {
    outDir: '../dist/renderer',
    emptyOutDir: false,
    target: ['chrome130', 'firefox128', 'safari17'],
    // The content security policy allows no data: URL for scripts or fonts.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 2000,
    reportCompressedSize: false,
    rolldownOptions: nodeGlobals,
  },
});
