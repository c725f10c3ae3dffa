import { chmod, rm } from 'node:fs/promises';
import type { BuildOptions } from 'esbuild';
import type { Plugin } from 'vite';
import { checkout, inCheckout } from './locations';
import { loadPrebuiltAddons } from './prebuilt-addons';

export interface BuildTarget {
  /** Files and folders whose change makes the target stale. */
  inputs: string[];
  output: string;
  /** Resolves to the files that went into the output. */
  build(): Promise<string[]>;
}

async function bundle(options: BuildOptions): Promise<string[]> {
  const { build } = await import('esbuild');
  const result = await build({ absWorkingDir: checkout, bundle: true, logLevel: 'silent', ...options, metafile: true });
  return Object.keys(result.metafile.inputs);
}

// Optional native accelerators, which `ws` does without.
const WS_ADDONS = ['bufferutil', 'utf-8-validate'];

function electronTarget(entry: string, name: string, options: BuildOptions): BuildTarget {
  const output = `dist/electron/${name}.cjs`;
  return {
    inputs: ['electron', 'node-platform', 'signaling-server', 'shared-kernel'],
    output,
    build: () =>
      bundle({
        entryPoints: [entry],
        outfile: output,
        format: 'cjs',
        external: ['electron', 'better-sqlite3', ...WS_ADDONS],
        ...options,
      }),
  };
}

const electronNode: BuildOptions = {
  platform: 'node',
  target: 'node20.18',
  plugins: [loadPrebuiltAddons],
  // TypeORM identifies migrations and entities by their class names.
  keepNames: true,
  // Less to parse at each start. Names stay, for the log's stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  define: { 'import.meta.url': 'bundleUrl', 'import.meta.dirname': '__dirname' },
  banner: { js: `'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
};

function serverTarget(folder: string, output: string): BuildTarget {
  return {
    inputs: [folder, 'node-platform', 'shared-kernel'],
    output,
    async build() {
      const sources = await bundle({
        entryPoints: [`${folder}/cli.ts`],
        outfile: output,
        platform: 'node',
        format: 'esm',
        target: 'node20',
        external: WS_ADDONS,
        banner: {
          js: `import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`,
        },
      });
      await chmod(inCheckout(output), 0o755);
      return sources;
    },
  };
}

export const buildTargets = {
  renderer: {
    inputs: ['renderer', 'shared-kernel', 'vite.config.ts'],
    output: 'dist/renderer/index.html',
    async build() {
      const { build } = await import('vite');
      // Vite would empty the whole folder, and the service worker with it.
      await rm(inCheckout('dist/renderer/assets'), { recursive: true, force: true });
      const sources: string[] = [];
      const listSources: Plugin = {
        name: 'list-sources',
        renderChunk: (_, chunk) => void sources.push(...chunk.moduleIds),
      };
      await build({
        configFile: inCheckout('vite.config.ts'),
        configLoader: 'native',
        logLevel: 'warn',
        plugins: [listSources],
        worker: { plugins: () => [listSources] },
      });
      return sources;
    },
  },
  'service-worker': {
    inputs: ['renderer', 'shared-kernel'],
    output: 'dist/renderer/service-worker.js',
    build: () =>
      bundle({
        entryPoints: ['renderer/infrastructure/browser/service-worker.ts'],
        outfile: 'dist/renderer/service-worker.js',
        format: 'iife',
        target: 'es2022',
        minify: true,
      }),
  },
  main: electronTarget('electron/main.ts', 'main', electronNode),
  'file-engine': electronTarget('electron/engine/main.ts', 'file-engine', electronNode),
  // A sandboxed preload can require nothing but Electron, so a Node import must fail here rather than at run time.
  preload: electronTarget('electron/preload.ts', 'preload', { platform: 'browser', target: 'chrome130' }),
  server: serverTarget('signaling-server', 'dist/server/cli.js'),
  relay: serverTarget('relay-server', 'dist/relay/cli.js'),
} satisfies Record<string, BuildTarget>;

export type TargetName = keyof typeof buildTargets;

export const ALL_TARGETS = Object.keys(buildTargets) as TargetName[];
export const SERVER_TARGETS: TargetName[] = ['renderer', 'service-worker', 'server', 'relay'];
