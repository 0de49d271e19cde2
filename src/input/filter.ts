// The filter of a list, of statistics or of an export.
import { ownerOf } from '../xcm/accounts'
import { readAccount } from './accounts'
import { type Catalogue, findAsset, findChain } from './catalogue'
import { InputError } from './text'
import { assertRange } from './times'

export interface Filter {
  /** Matches the origin or the destination. */
  chain?: string | null
  origin?: string | null
  destination?: string | null
  /** Matches a chain that the transfer only passes through. */
  via?: string | null
  asset?: string | null
  status?: string | null
  outcome?: string | null
  kind?: string | null
  /** After `readFilter`, the account has the form that `ownerOf` returns. */
  account?: string | null
  /** Inclusive bounds on `valueUsd`. A transfer with no value matches neither bound. */
  minUsd?: string | null
  maxUsd?: string | null
  from?: Date | null
  /** The end of the range, which is not included. */
  to?: Date | null
}

const CHAINS = ['chain', 'origin', 'destination', 'via'] as const

/** Turns each name into an id. An error puts `prefix` before the field's name, such as `--` for a flag. */
export async function readFilter(given: Filter, catalogue: Catalogue, prefix = ''): Promise<Filter> {
  const { asset, account, from, to } = given
  const filter = { ...given }
  if (from && to) assertRange(from, to, { from: `${prefix}from`, to: `${prefix}to` })
  if (account) filter.account = ownerOf(readAccount(account, `${prefix}account`))
  for (const field of CHAINS) {
    const chain = given[field]
    if (chain) filter[field] = await findChain(chain, catalogue, prefix + field)
  }
  if (asset) filter.asset = await findAsset(asset, catalogue, `${prefix}asset`)
  await assertValuesCanFit(given, catalogue)
  return filter
}

async function assertValuesCanFit({ minUsd, maxUsd }: Filter, catalogue: Catalogue): Promise<void> {
  if (minUsd && maxUsd && Number(minUsd) > Number(maxUsd)) {
    throw new InputError(`The range is empty: the lowest value, ${minUsd}, is above the highest. Swap them.`)
  }
  if ((minUsd || maxUsd) && !(await catalogue.hasPrices())) {
    throw new InputError(
      'No price is stored, so no transfer has a value to filter by. Name a price source in the config, or run `waybill prices import`.',
    )
  }
}
