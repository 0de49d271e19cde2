// What programs can count on in a build of Waybill, apart from its GraphQL schema.
import { runToEnd, select } from '../support/product.mjs'

const VIEW_COLUMNS = `
  SELECT table_name || '.' || column_name || ' ' || data_type AS name FROM information_schema.columns
  WHERE table_schema = 'bi' ORDER BY table_name, ordinal_position`

/** `url` is a database that the build has migrated. */
export async function surfaceOf(waybill, url) {
  const output = async (...args) => (await runToEnd([...waybill, ...args], { env: { DB_URL: url } })).output
  const namesIn = (help, pattern) => [...help.matchAll(pattern)].map(([, name]) => name)
  const flags = []
  for (const command of namesIn(await output('--help'), /^ {2}([a-z]+) \[options\]/gm)) {
    const own = namesIn(await output(command, '--help'), /^ {2}(--[a-z-]+)/gm)
    flags.push(...own.map((flag) => `${command} ${flag}`))
  }
  return {
    flags,
    viewColumns: (await select(url, VIEW_COLUMNS)).map(({ name }) => name),
    exportColumns: /^\W?(id,.*?)\r?$/m.exec(await output('export'))[1].split(','),
  }
}
