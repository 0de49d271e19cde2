// Reads the rows of a CSV file, however a spreadsheet saved it. The file is read as a stream, so its size doesn't
// matter.
import { createInterface } from 'node:readline'
import { pipeline, type Readable } from 'node:stream'
import { CsvError, type Options, parse as parseStream } from 'csv-parse'
import { parse } from 'csv-parse/sync'
import { InputError } from '../../input/text'
import { SAVE_AS_UTF8, textDecoderStream } from '../../support/encoding'
import { attempt } from '../../support/errors'
import { field, integerOf, listOf } from '../../support/values'

export const COLUMNS = ['asset', 'time', 'usd'] as const

export type Row = Record<(typeof COLUMNS)[number], string> & { line: number }

interface Header {
  line: number
  delimiter: string
  names: string[]
}

const DELIMITERS = [',', ';', '\t', '|']

/** A title or Excel's `sep=` line may come before the header. */
const LINES_BEFORE_HEADER = 20

const NOT_A_LETTER = /[^a-z]/g
const nameOf = (cell: unknown) => String(cell).toLowerCase().replace(NOT_A_LETTER, '')

const ZIP = 'PK\u0003\u0004'

/** An error in a pipeline reaches whoever reads its last stream. */
const toldToReader = () => undefined

export async function readTable(bytes: Readable): Promise<{ rows: AsyncIterable<Row>; delimiter: string }> {
  const input = pipeline(bytes, textDecoderStream(), toldToReader)
  const lines = createInterface({ input, crlfDelay: Infinity })[Symbol.asyncIterator]()
  const header = await readHeader(lines)
  const twice = COLUMNS.find((column) => header.names.indexOf(column) !== header.names.lastIndexOf(column))
  if (twice) throw new InputError(`line ${header.line}: two columns are called ${twice}. Rename one.`)
  return { rows: rowsAfter(header, lines), delimiter: header.delimiter }
}

async function readHeader(lines: AsyncIterator<string, unknown>): Promise<Header> {
  for (let line = 1; line <= LINES_BEFORE_HEADER; line++) {
    const { value: text } = await lines.next()
    if (typeof text !== 'string') break
    if (text.startsWith(ZIP)) {
      throw new InputError("this is a workbook, and no CSV. Use the spreadsheet's Save As, with CSV.")
    }
    if (text.includes('\0')) throw new InputError(`it is not text in an encoding that Waybill reads. ${SAVE_AS_UTF8}`)
    for (const delimiter of DELIMITERS) {
      const names = listOf(attempt(() => parse(text, optionsFor(delimiter))[0])).map(nameOf)
      if (COLUMNS.every((column) => names.includes(column))) return { line, delimiter, names }
    }
  }
  throw new InputError(`it has no header with the columns ${COLUMNS.join(', ')}. Make that its first line.`)
}

function optionsFor(delimiter: string): Options {
  return { delimiter, relax_column_count: true, skip_empty_lines: true, trim: delimiter !== '\t' }
}

async function* rowsAfter(header: Header, lines: AsyncIterable<string>): AsyncGenerator<Row> {
  async function* body() {
    // Replace the lines that were already read with empty lines, so that the parser's line numbers match the file's.
    yield '\n'.repeat(header.line)
    for await (const line of lines) yield `${line}\n`
  }
  try {
    for await (const parsed of pipeline(
      body,
      parseStream({ ...optionsFor(header.delimiter), info: true }),
      toldToReader,
    )) {
      const cells = listOf(field(parsed, 'record')).map((cell) => String(cell).trim())
      const row = rowOf(cells, integerOf(field(field(parsed, 'info'), 'lines')) ?? 0, header)
      if (row) yield row
    }
  } catch (error) {
    throw error instanceof CsvError ? new InputError(`${error.message}. Correct its quotes.`) : error
  }
}

/** Returns undefined for an empty row or a repeated header. */
function rowOf(cells: string[], line: number, { names, delimiter }: Header): Row | undefined {
  const [asset = '', time = '', usd = ''] = COLUMNS.map((column) => cells[names.indexOf(column)])
  // Refuse extra cells. They may be the cents of a price whose decimal comma has no quotes.
  if (cells.slice(names.findLastIndex(Boolean) + 1).some(Boolean)) {
    throw new InputError(`line ${line}: it has more cells than the header. Put a cell with "${delimiter}" in quotes.`)
  }
  const isHeaderAgain = [asset, time, usd].every((cell, place) => nameOf(cell) === COLUMNS[place])
  return (asset || time || usd) && !isHeaderAgain ? { asset, time, usd, line } : undefined
}
