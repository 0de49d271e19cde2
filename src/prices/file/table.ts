// The rows of a CSV, however a spreadsheet saved it.
import { parse } from 'csv-parse/sync'
import { InputError } from '../../input/text'
import { decodeText } from '../../support/encoding'
import { attempt, messageOf } from '../../support/errors'
import { field, integerOf, listOf } from '../../support/values'

export const COLUMNS = ['asset', 'time', 'usd'] as const

export type Row = Record<(typeof COLUMNS)[number], string> & { line: number }

const DELIMITERS = [',', ';', '\t', '|']
const NEWLINE = /\r\n?|\n/

/** A title or Excel's `sep=` line may come before the header. */
const LINES_BEFORE_HEADER = 20

const NOT_A_LETTER = /[^a-z]/g
const nameOf = (cell: string) => cell.toLowerCase().replace(NOT_A_LETTER, '')

const ZIP = 'PK\u0003\u0004'

export function readTable(bytes: Uint8Array): { rows: Row[]; delimiter: string } {
  const text = decodeText(bytes)
  if (text.startsWith(ZIP)) {
    throw new InputError("this is a workbook, and no CSV. Use the spreadsheet's Save As, with CSV.")
  }
  const lines = text.split(NEWLINE)
  const { at, delimiter, names } = headerIn(lines)
  const twice = COLUMNS.find((column) => names.indexOf(column) !== names.lastIndexOf(column))
  if (twice) throw new InputError(`line ${at + 1}: two columns are called ${twice}. Rename one.`)

  const rows: Row[] = []
  const body = lines.map((line, place) => (place > at ? line : '')).join('\n')
  for (const { cells, line } of recordsOf(body, delimiter)) {
    const [asset = '', time = '', usd = ''] = COLUMNS.map((column) => cells[names.indexOf(column)]?.trim())
    // A decimal comma that lacks its quotes would otherwise lose its cents.
    if (cells.slice(names.findLastIndex(Boolean) + 1).some((cell) => cell.trim())) {
      throw new InputError(`line ${line}: it has more cells than the header. Put a cell with "${delimiter}" in quotes.`)
    }
    const isHeaderAgain = [asset, time, usd].every((cell, place) => nameOf(cell) === COLUMNS[place])
    if ((asset || time || usd) && !isHeaderAgain) rows.push({ asset, time, usd, line })
  }
  return { rows, delimiter }
}

function headerIn(lines: string[]): { at: number; delimiter: string; names: string[] } {
  for (const [at, line] of lines.slice(0, LINES_BEFORE_HEADER).entries()) {
    for (const delimiter of DELIMITERS) {
      const names = attempt(() => recordsOf(line, delimiter))?.[0]?.cells.map(nameOf) ?? []
      if (COLUMNS.every((column) => names.includes(column))) return { at, delimiter, names }
    }
  }
  throw new InputError(`it has no header with the columns ${COLUMNS.join(', ')}. Make that its first line.`)
}

function recordsOf(text: string, delimiter: string): { cells: string[]; line: number }[] {
  const options = { delimiter, info: true, relax_column_count: true, skip_empty_lines: true, trim: delimiter !== '\t' }
  try {
    return listOf(parse(text, options)).map((each) => ({
      cells: listOf(field(each, 'record')).map(String),
      line: integerOf(field(field(each, 'info'), 'lines')) ?? 0,
    }))
  } catch (error) {
    throw new InputError(`${messageOf(error)}. Correct its quotes.`)
  }
}
