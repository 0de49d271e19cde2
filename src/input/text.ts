// The helpers that all readers of typed or pasted text share.
import { SetupError } from '../support/errors'

/** Text that can't be read. Its message begins with the name of the argument, flag or field, and says what to give. */
export class InputError extends SetupError {}

/** Text that could mean several things. Its message lists them. */
export class AmbiguityError extends InputError {}

/** Zero-width spaces and marks of direction, which come along with a copy from a page or a chat. */
const INVISIBLE = /\p{Cf}/gu

const OPENING = new Set('"\'`“‘„«<([')
const CLOSING = new Set('"\'`”’“»>)]')
const AFTER_A_WORD = new Set(',;.')

/** Removes the spaces, quotes, brackets and full stop around the text. */
export function unwrapped(given: string, name: string): string {
  if (given.includes('\0')) throw new InputError(`${name} holds a NUL character. Paste it again.`)
  let text = given.replace(INVISIBLE, '').trim()
  if (text.length > 1 && AFTER_A_WORD.has(text.slice(-1))) text = text.slice(0, -1)
  while (text.length > 1 && OPENING.has(text.charAt(0)) && CLOSING.has(text.slice(-1))) text = text.slice(1, -1).trim()
  return text
}

const LONGEST_QUOTE = 80

/** Quotes the user's text for an error message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text)
}

const MOST_CANDIDATES = 20

export function ambiguity(name: string, text: string, kind: 'chain' | 'asset', ids: string[]): AmbiguityError {
  const more = ids.length > MOST_CANDIDATES ? ' and more' : ''
  const listed = ids.slice(0, MOST_CANDIDATES).join(', ')
  return new AmbiguityError(`${name} ${quoted(text)} could be more than one ${kind}: ${listed}${more}. Give its id.`)
}

/** Reads one of the given words, in any letter case. */
export function readWord<Word extends string>(given: string, words: readonly Word[], name: string): Word {
  const text = unwrapped(given, name).toLowerCase()
  const word = words.find((each) => each.toLowerCase() === text)
  if (word) return word
  throw new InputError(`${name} ${quoted(given)} is none of ${words.join(', ')}. Give one of those.`)
}
