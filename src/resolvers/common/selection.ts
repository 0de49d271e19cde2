// Prepares a field's selection for OpenReader, which needs filter values in their stored form, and at least one column
// to select.
import {
  getNamedType,
  type GraphQLInputObjectType,
  type GraphQLResolveInfo,
  isInputObjectType,
  isObjectType,
} from 'graphql'
import { readAccount } from '../../input/accounts'
import { type Catalogue, findAsset, findChain } from '../../input/catalogue'
import { readHash } from '../../input/references'
import { AmbiguityError, InputError } from '../../input/text'
import { getResolveTree, type ResolveTree } from '../../openreader'
import { isRecord } from '../../support/values'
import { ownerOf } from '../../xcm/accounts'
import type { RequestContext } from './context'

type Read = (text: string, catalogue: Catalogue, name: string) => string | Promise<string>

/** A field, and an operator that compares it with whole values. */
const COMPARISON = /^(\w+?)_(?:eq|not_eq|in|not_in|containsAll|containsAny|containsNone)$/

const ACCOUNT_FIELD =
  /^(?:sender|signer|signatories|beneficiary|account|claimerAccount|claimedBy|claimBeneficiary|delegate|delegator|xc20Address)$/
const HASH_FIELD = /^(?:hash|\w+Hash|topic|sentId|reportedId)$/

/** Lower-case hex is already in its stored form, whatever its length. */
const STORED_HEX = /^0x[0-9a-f]*$/

const account: Read = (text, _, name) => (STORED_HEX.test(text) ? text : readAccount(text, name))
const hash: Read = (text, _, name) => (STORED_HEX.test(text) ? text : readHash(text, name))

const READERS = new Map<string, Read>([
  ['Chain.id', findChain],
  ['Fault.chain', findChain],
  ['Asset.id', findAsset],
  ['AccountEntry.account', (text, _, name) => (STORED_HEX.test(text) ? text : ownerOf(readAccount(text, name)))],
])

function readerOf(entity: string, field: string): Read | undefined {
  if (READERS.has(`${entity}.${field}`)) return READERS.get(`${entity}.${field}`)
  if (ACCOUNT_FIELD.test(field)) return account
  return HASH_FIELD.test(field) ? hash : undefined
}

/** Returns a copy, because other fields may use the same variable's value. */
async function readWhere(where: unknown, type: GraphQLInputObjectType, catalogue: Catalogue): Promise<unknown> {
  if (Array.isArray(where)) return inOrder(where, (each) => readWhere(each, type, catalogue))
  if (!isRecord(where)) return where

  const copy = { ...where }
  for (const [key, value] of Object.entries(where)) {
    const inner = getNamedType(type.getFields()[key]?.type)
    const read = readerOf(type.name.replace('WhereInput', ''), COMPARISON.exec(key)?.[1] ?? '')
    const readOne = (each: unknown) => (read && each && typeof each === 'string' ? read(each, catalogue, key) : each)
    if (isInputObjectType(inner)) copy[key] = await readWhere(value, inner, catalogue)
    else if (read) copy[key] = await (Array.isArray(value) ? inOrder(value, readOne) : readOne(value))
  }
  return copy
}

/** Parse the values in order, and stop at the first invalid one. */
async function inOrder(values: unknown[], read: (value: unknown) => unknown): Promise<unknown[]> {
  const results = []
  for (const value of values) results.push(await read(value))
  return results
}

/**
 * Reads the argument of a lookup by id. An unknown id gives null, but a name that several entities share is still an
 * error.
 */
export async function readId(entity: string, id: string, { catalogue }: RequestContext): Promise<string> {
  const read = READERS.get(`${entity}.id`)
  try {
    return read ? await read(id, catalogue, 'id') : id
  } catch (error) {
    if (error instanceof InputError && !(error instanceof AmbiguityError)) return id
    throw error
  }
}

export interface Selected {
  tree: ResolveTree
  /**
   * Whether the selection has a filter. The names in a filter may later mean something else, so such a selection can't
   * be cached.
   */
  isFiltered: boolean
}

export async function readSelection(info: GraphQLResolveInfo, context: RequestContext): Promise<Selected> {
  const root = getResolveTree(info)
  let isFiltered = false

  async function visit(tree: ResolveTree, parent: string): Promise<void> {
    if (tree.args.where) {
      const type = info.schema.getType(parent)
      const parameters = isObjectType(type) ? type.getFields()[tree.name]?.args : undefined
      const whereType = parameters?.find(({ name }) => name === 'where')?.type
      if (isInputObjectType(whereType)) {
        Object.assign(tree.args, { where: await readWhere(tree.args.where, whereType, context.catalogue) })
      }
      isFiltered = true
    }
    for (const [typeName, fields] of Object.entries(tree.fieldsByTypeName)) {
      // OpenReader needs a column to select. `__typename` is not a column, and neither is a field that `@skip` leaves
      // out.
      const name = typeName.endsWith('Edge') ? 'cursor' : 'id'
      const needsColumn = Object.keys(fields).length === 0 && (name === 'cursor' || typeName in context.model)
      if (needsColumn) fields[name] = { name, alias: name, args: {}, fieldsByTypeName: {} }
      for (const field of Object.values(fields)) await visit(field, typeName)
    }
  }
  await visit(root, info.parentType.name)
  return { tree: root, isFiltered }
}
