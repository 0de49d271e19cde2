// Reads the name of a watch list, and the addresses that a user gives for one.
import type { Hex } from '../xcm/value'
import { readAccount } from './accounts'
import { InputError, quoted } from './text'

const LIST_NAME = /^[\w.-]{1,64}$/
const LINE_BREAK = /\r\n?|\n/
const SEPARATOR = /[\s,;]+/

/** Letter case does not matter, so that a config and a command can't name two lists by mistake. */
export function readListName(given: string, name: string): string {
  if (LIST_NAME.test(given.trim())) return given.trim().toLowerCase()
  throw new InputError(`${name} ${quoted(given)} must be up to 64 letters, digits, dots, dashes and underscores.`)
}

/** Line breaks, spaces, commas and semicolons separate the addresses. A `#` begins a comment. */
export function readAddresses(text: string): Hex[] {
  return text.split(LINE_BREAK).flatMap((line, at) => {
    const words = (line.split('#')[0] ?? '').split(SEPARATOR).filter(Boolean)
    return words.map((word) => readAccount(word, `On line ${at + 1}, ${quoted(word)}`))
  })
}
