import path from 'node:path'

/** Where `schema.graphql`, `db` and `lib` are, wherever the command runs from. */
export const PACKAGE_DIR = path.resolve(__dirname, '../..')
