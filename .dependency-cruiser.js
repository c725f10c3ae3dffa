const TESTS = '(\\.test\\.tsx?$|/testing/)';
const PRODUCT = '^(shared-kernel|renderer|node-platform|electron|signaling-server|relay-server)/';

/** Code under `from` may import, of this project's own files, only those that match `allowed`. */
function layer(name, from, allowed) {
  return {
    name,
    severity: 'error',
    from: { path: from, pathNot: TESTS },
    to: { dependencyTypes: ['local'], pathNot: ['^shared-kernel/', '^package\\.json$', ...allowed] },
  };
}

function forbid(name, from, to) {
  return { name, severity: 'error', from: { path: from, pathNot: TESTS }, to };
}

const packages = (...names) => `^node_modules/(@types/)?(${names.join('|')})/`;

/** From the bottom up. A domain imports only those before it, even for a type, so that there can be no cycle. */
const DOMAINS = [
  ...['runtime', 'identity', 'settings', 'network', 'attachment', 'chat', 'export', 'code-transfer'],
  ...['storage', 'relay', 'share-links'],
];
const inDomains = (names) => `^renderer/domains/(${names.join('|')})/`;
const DOOR = '^renderer/domains/ferry\\.ts$';
/** Released peers show a failure's text and know nothing of its code, so this module words it for them. */
const TEXT_FOR_RELEASED_PEERS = '^renderer/domains/code-transfer/farewell\\.ts$';
/** An edge, which the two servers share. */
const COMMAND_LINE = '^shared-kernel/servers/command-line\\.ts$';

export default {
  forbidden: [
    layer('shared-kernel-stands-alone', '^shared-kernel/', []),
    layer('domains-point-inward', '^renderer/domains/', ['^renderer/domains/']),
    ...DOMAINS.map((name, index) =>
      forbid('domains-import-downward', inDomains([name]), {
        path: '^renderer/domains/[^/]+/',
        pathNot: inDomains(DOMAINS.slice(0, index + 1)),
      }),
    ),
    forbid('every-domain-is-ranked', '^renderer/domains/', {
      path: '^renderer/domains/[^/]+/',
      pathNot: inDomains(DOMAINS),
    }),
    // ferry.ts, platform.ts and start-ferry.ts stand on the domains. A domain asks for the narrow ports that it uses.
    forbid('no-domain-imports-the-top', '^renderer/domains/[^/]+/', { path: '^renderer/domains/[^/]+$' }),
    layer('ui-has-one-door', '^renderer/ui/', ['^renderer/(ui|shell|public)/', DOOR]),
    layer('shell-has-one-door', '^renderer/shell/', ['^renderer/shell/', DOOR]),
    {
      name: 'errors-are-worded-at-the-edge',
      severity: 'error',
      from: {
        path: '^(shared-kernel|renderer/domains)/',
        pathNot: [TESTS, '^shared-kernel/errors/', COMMAND_LINE, TEXT_FOR_RELEASED_PEERS],
      },
      to: { path: '^shared-kernel/errors/(describe\\.ts$|english/)' },
    },
    layer('infrastructure-implements-domains', '^renderer/infrastructure/', [
      '^renderer/(infrastructure|shell|domains)/',
    ]),
    layer('renderer-shares-only-the-kernel', '^renderer/', ['^renderer/']),
    layer('electron-stands-on-node-platform', '^electron/', ['^(electron|node-platform)/']),
    layer('node-platform-uses-only-the-server-entry', '^node-platform/', [
      '^node-platform/',
      '^signaling-server/index\\.ts$',
    ]),
    forbid('no-electron-in-node-platform', '^node-platform/', { path: packages('electron') }),
    layer('server-shares-only-the-kernel', '^signaling-server/', ['^signaling-server/']),
    layer('relay-shares-only-the-kernel-and-durable-files', '^relay-server/', [
      '^relay-server/',
      '^node-platform/durable-files\\.ts$',
    ]),
    forbid('no-node-in-portable-code', '^(shared-kernel|renderer)/', { dependencyTypes: ['core'] }),
    forbid('electron-only-in-electron', '^(shared-kernel|renderer|signaling-server|relay-server)/', {
      path: packages('electron', 'typeorm', 'better-sqlite3'),
    }),
    forbid('no-dom-or-sockets-in-domains', '^(shared-kernel|renderer/domains)/', {
      path: packages('react[^/]*', 'lucide-react', 'simple-peer', 'ws', 'idb'),
    }),
    forbid('no-test-code-in-the-product', PRODUCT, { path: TESTS, dependencyTypes: ['local'] }),
    forbid('no-cycles', PRODUCT, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    forbid('no-unresolved-imports', PRODUCT, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
