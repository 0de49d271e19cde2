// What programs can count on in a build of Waybill, apart from its GraphQL schema.
import { runToEnd, select } from '../support/product.mjs'

const VIEW_COLUMNS = `
  SELECT table_name || '.' || column_name || ' ' || data_type AS name FROM information_schema.columns
  WHERE table_schema = 'bi' ORDER BY table_name, ordinal_position`

/** `url` is a database that the build has migrated. `runHelp` is a quicker way to run the build's `--help`. */
export async function surfaceOf(waybill, url, runHelp) {
  const run = (args) => runToEnd([...waybill, ...args], { env: { DB_URL: url } })
  const helpOf = async (...args) => (await (runHelp ?? run)([...args, '--help'])).output
  const namesIn = (help, pattern) => [...help.matchAll(pattern)].map(([, name]) => name)
  const flags = []
  for (const command of namesIn(await helpOf(), /^ {2}([a-z]+) \[options\]/gm)) {
    const own = namesIn(await helpOf(command), /^ {2}(--[a-z-]+)/gm)
    flags.push(...own.map((flag) => `${command} ${flag}`))
  }
  return {
    flags,
    viewColumns: (await select(url, VIEW_COLUMNS)).map(({ name }) => name),
    exportColumns: /^\W?(id,.*?)\r?$/m.exec((await run(['export'])).output)[1].split(','),
  }
}
