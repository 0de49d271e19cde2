// The names of the chains and assets in a database.
import { type AssetList, loadAssetList } from '../assets'
import type { Catalogue } from '../input/catalogue'
import type { NamedChain } from '../input/chains'
import { distinct } from '../support/collections'
import { networkOf } from '../xcm/chain'

type Rows = <Row extends object>(text: string, values?: unknown[]) => Promise<Row[]>

const CHAINS = `
  SELECT id, name, indexed_range.id IS NOT NULL AS "isIndexed" FROM chain FULL JOIN indexed_range USING (id) ORDER BY id`

/** A match by symbol comes before a match by name. Anyone can choose either, but users more often mean a symbol. */
const ASSETS = `
  WITH by_symbol AS (SELECT id FROM asset WHERE lower(symbol) = lower($1))
  SELECT id FROM (
    TABLE by_symbol
    UNION SELECT id FROM asset WHERE lower(name) = lower($1) AND NOT EXISTS (TABLE by_symbol)
    UNION SELECT id FROM asset WHERE id = 'ethereum:1/account:' || lower($1)
    UNION SELECT asset_id FROM local_asset WHERE xc20_address = lower($1)
  ) found ORDER BY length(id), id LIMIT 50`

let published: AssetList | undefined

export function catalogueOf(rows: Rows): Catalogue {
  return {
    async chainScope() {
      const chains = await rows<NamedChain & { isIndexed: boolean }>(CHAINS)
      const indexed = chains.filter(({ isIndexed }) => isIndexed)
      return { chains, networks: distinct(indexed.map(({ id }) => networkOf(id))) }
    },
    assetsCalled: async (text) => (await rows<{ id: string }>(ASSETS, [text])).map(({ id }) => id),
    hasPrices: async () => (await rows('SELECT FROM market.price LIMIT 1')).length > 0,
    listedAs(symbol) {
      published ??= loadAssetList()
      return Promise.resolve(published.withSymbol(symbol))
    },
  }
}
