import type { ColumnType } from './tables'

/** The writer holds a whole row group in memory, so groups must stay small. */
const ROWS_A_GROUP = 10_000

const TYPES = { text: 'STRING', ss58: 'STRING', integer: 'INT32', boolean: 'BOOLEAN', time: 'TIMESTAMP' } as const

type Row = Record<string, unknown>

export async function* parquetOf(rows: AsyncIterable<Row>, columns: { name: string; type: ColumnType }[]) {
  const { ByteWriter, ParquetWriter, schemaFromColumnData } = await import('hyparquet-writer')
  const columnsOf = (group: Row[]) =>
    columns.map(({ name, type }) => ({
      name,
      type: TYPES[type],
      nullable: true,
      data: group.map(({ [name]: value }) => (type === 'time' && typeof value === 'string' ? new Date(value) : value)),
    }))
  const writer = new ByteWriter()
  const file = new ParquetWriter({ writer, schema: schemaFromColumnData({ columnData: columnsOf([]) }) })
  // Returns the buffered bytes, and empties the buffer. The writer tracks its offset in the file separately, so that is
  // safe.
  function drained(): Uint8Array {
    const bytes = writer.getBytes().slice()
    writer.index = 0
    return bytes
  }

  let group: Row[] = []
  const writeGroup = () => file.write({ columnData: columnsOf(group), rowGroupSize: ROWS_A_GROUP })
  for await (const row of rows) {
    if (group.push(row) < ROWS_A_GROUP) continue
    await writeGroup()
    group = []
    yield drained()
  }
  if (group.length > 0) await writeGroup()
  await file.finish()
  yield drained()
}
