// Makes queries from the API's own schema, as large as its limits on depth, fields, aliases and lists allow.
import { createRequire } from 'node:module'
import { costOf } from '../../lib/server/limits/cost.js'
import { LIMITS } from '../../lib/server/limits/settings.js'

// Vitest would import another copy of it than the product's.
const graphql = createRequire(import.meta.url)('graphql')
const { getNamedType, getNullableType, isLeafType, isListType, parse, validate } = graphql

export async function schemaOf(api) {
  return graphql.buildClientSchema(await api.query(graphql.getIntrospectionQuery()))
}

const ROOTS = ['transfers', 'hops', 'transferPage', 'accountHistory', 'track', 'traps', '__schema']
const NESTED_LISTS = 4

export const repeat = (count, write) => Array.from({ length: count }, (_, at) => write(at)).join(' ')

/** `random` is the sample network's. `known` has an `account` and a `reference` that the database has many transfers of. */
export function generateQuery(schema, random, known) {
  for (;;) {
    const query = candidateQuery(schema, random, known)
    const document = parse(query)
    const cost = costOf({ document, operation: document.definitions[0] }, schema, LIMITS.maxRows.byDefault)
    if (cost <= LIMITS.maxCost.byDefault && validate(schema, document).length === 0) return query
  }
}

function candidateQuery(schema, random, known) {
  const left = { fields: 20 + random.below(LIMITS.maxFields.byDefault - 60), aliases: LIMITS.maxAliases.byDefault }
  const aliasLength = random.pick([1, 1, 30, 2000])
  const appetite = 1 + random.below(12)

  function alias() {
    left.aliases--
    return `${'a'.repeat(aliasLength)}${left.aliases}: `
  }

  function argumentsOf({ name, args }) {
    if (name === 'track') return `(reference: "${known.reference}")`
    if (name === 'accountHistory') return `(address: "${known.account}", first: 1000)`
    if (name === 'transferPage') return '(first: 1000)'
    if (!args.some((each) => each.name === 'limit')) return ''
    // A filter that keeps every row makes the estimate of the cost far too low.
    return random.pick(['', '(limit: 5000)', '(limit: 300)', '(where: { id_isNull: false })'])
  }

  function selectionOf(type, depth, lists) {
    const all = Object.values(type.getFields())
    const leaves = all.filter((field) => isLeafType(getNamedType(field.type)))
    const canNest = (field) =>
      !leaves.includes(field) && lists + isListType(getNullableType(field.type)) <= NESTED_LISTS
    const branches = depth < LIMITS.maxDepth.byDefault - 1 ? all.filter(canNest) : []
    const chosen = new Set()
    const parts = []
    for (let count = 1 + random.below(appetite); count > 0 && left.fields > 0; count--) {
      const field = random.pick(branches.length > 0 && random.below(3) === 0 ? branches : leaves)
      if (chosen.has(field) && left.aliases === 0) continue
      parts.push((chosen.has(field) ? alias() : '') + fieldOf(field, depth + 1, lists))
      chosen.add(field)
    }
    return `{ ${parts.join(' ') || '__typename'} }`
  }

  function fieldOf(field, depth, lists) {
    const type = getNamedType(field.type)
    left.fields -= isLeafType(type) ? 1 : 2
    if (isLeafType(type)) return field.name
    const inner = selectionOf(type, depth, lists + isListType(getNullableType(field.type)))
    return `${field.name}${argumentsOf(field)} ${inner}`
  }

  const fields = {
    ...schema.getQueryType().getFields(),
    __schema: { name: '__schema', args: [], type: schema.getType('__Schema') },
  }
  const roots = []
  for (
    let count = 1 + random.below(LIMITS.maxRootFields.byDefault);
    count > 0 && left.fields > 0 && left.aliases > 0;
    count--
  ) {
    roots.push(alias() + fieldOf(fields[random.pick(ROOTS)], 1, 0))
  }
  return `{ ${roots.join(' ')} }`
}

/** Those that are worst in one way each, and that no limit refuses before they run. */
export const worstQueries = ({ account, reference }) => ({
  'large values': `{ ${repeat(20, (at) => `r${at}: hops(limit: 5000) { id program bytes }`)} }`,
  'many small objects':
    '{ transfers(where: { id_isNull: false }) { movements { transfer { movements { transfer { movements { index } } } } } } }',
  'one value under many names': `{ hops(where: { id_isNull: false }) { ${repeat(100, (at) => `a${at}: program`)} } }`,
  'long names': `{ hops(limit: 5000) { ${repeat(100, (at) => `${'a'.repeat(2000)}${at}: __typename`)} } }`,
  'a slow filter': `{ transfersConnection(orderBy: id_ASC, where: ${slowFilter(8)}) { totalCount } }`,
  'slow validation': `{ transfers(limit: 1) { ${'id '.repeat(400)} } }`,
  'a long text': `{ hops(limit: 1, where: { index_in: [${'1,'.repeat(60_000)}] }) { id } }`,
  introspection: `{ __schema { ${repeat(90, (at) => `t${at}: types { inputFields { type { inputFields { name description } } } }`)} } }`,
  'a large history': `{ ${repeat(5, (at) => `h${at}: accountHistory(address: "${account}", first: 1000) { items { explanation hops { program bytes } } }`)} }`,
  'a large track': `{ track(reference: "${reference}") { ${repeat(90, (at) => `h${at}: hops { transfer { hops { program bytes } } }`)} } }`,
})

function slowFilter(depth) {
  return depth === 0
    ? '{ explanation_containsInsensitive: "z" }'
    : `{ hops_every: { transfer: ${slowFilter(depth - 1)} } }`
}
