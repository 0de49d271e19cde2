// What may import what in `src`. A folder that is missing here fails the lint, so a new one must be given its place.

const BASE = ['xcm', 'support']
const VALUES = ['scale', 'observations', ...BASE]
const TOOLS = ['doctor', 'export', 'recording', 'prices', 'webhooks']
const SETUP = ['config', 'db', 'rpc', 'input']

/** The folders of `src`, each with the others that it may import. */
export const LAYERS = {
  cli: ['server', 'processor', 'correlator', 'sample', 'model', ...TOOLS, ...SETUP, ...BASE],
  doctor: ['server', 'processor', 'prices', 'mappings', 'assets', ...SETUP, ...VALUES],
  recording: ['processor', 'sample', 'assets', 'config', ...VALUES],
  export: ['db', 'input', ...BASE],
  prices: ['correlator', 'assets', 'config', 'db', 'input', ...BASE],
  webhooks: ['config', 'db', ...BASE],
  server: ['resolvers', 'correlator', 'prices', 'webhooks', 'openreader', 'db', 'input', 'support'],
  resolvers: ['correlator', 'export', 'openreader', 'model', ...SETUP, ...VALUES],
  processor: ['mappings', 'model', 'assets', ...SETUP, ...VALUES],
  correlator: ['assets', 'db', ...VALUES],
  mappings: VALUES,
  sample: ['scale', ...BASE],
  config: ['model', 'rpc', 'input', ...BASE],
  db: ['model', 'rpc', 'input', 'assets', ...BASE],
  input: BASE,
  rpc: BASE,
  assets: BASE,
  scale: BASE,
  observations: BASE,
  xcm: ['support'],
  model: [],
  openreader: [],
  support: [],
}

/**
 * The subfolders of each folder, from the top down. A folder's own files stand above them all. Imports run down:
 * a stage may import those after it, and never the files of the folder that holds it.
 */
export const STAGES = {
  server: ['routes', 'dispatch', 'graphql', 'database', 'limits'],
  resolvers: ['subscriptions', 'credits', 'transfers', 'accounts', 'routes', 'stats', 'chains', 'common'],
  processor: ['squid', 'audit', 'progress', 'ethereum', 'substrate', 'nodes', 'store'],
  'processor/substrate': ['history', 'blocks', 'state', 'nodes'],
  correlator: [
    'backings',
    'store',
    'webhooks',
    'transfers',
    'audit',
    'credits',
    'remote-calls',
    'ledger',
    'claims',
    'journeys',
    'matching',
    'proxies',
    'catalogue',
  ],
  'correlator/ledger': ['executor'],
  mappings: ['ethereum', 'proxies', 'xcm', 'bridges', 'assets', 'calls', 'block'],
  sample: ['pallets', 'chain', 'node', 'runtime'],
  rpc: ['budget', 'transport'],
  prices: ['sources', 'file'],
  model: ['generated'],
}
