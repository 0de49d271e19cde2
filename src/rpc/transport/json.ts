// Nearly all of a large reply is a few long strings of hex. `JSON.parse` would copy each, and the garbage collector
// twice more, since a call that has waited is old enough to keep its result alive. A slice of the reply is never copied.
import { isAscii } from 'node:buffer'
import { attempt } from '../../support/errors'
import { isRecord } from '../../support/values'

const BACKSLASH = 0x5c
const LONG_STRING = 2048
/** Stands in the place of a long string, before its number. Only an escape could spell it in a reply. */
const MARK = '\0'

/** None if it is no JSON. */
export function jsonIn(data: Buffer): unknown {
  const isPlain = data.length > LONG_STRING && !data.includes(BACKSLASH) && isAscii(data)
  return attempt((): unknown => (isPlain ? parsePlain(data.toString('latin1')) : JSON.parse(data.toString())))
}

/** With no escapes, each quote begins or ends a string. */
function parsePlain(text: string): unknown {
  const strings: string[] = []
  let skeleton = ''
  let copied = 0
  for (let open = text.indexOf('"'); open >= 0;) {
    const close = text.indexOf('"', open + 1)
    if (close < 0) break
    if (close - open > LONG_STRING && text.startsWith('0x', open + 1)) {
      skeleton += `${text.slice(copied, open + 1)}\\u0000${strings.length}`
      strings.push(text.slice(open + 1, close))
      copied = close
    }
    open = text.indexOf('"', close + 1)
  }
  const parsed: unknown = JSON.parse(skeleton + text.slice(copied))
  return strings.length > 0 ? withStrings(parsed, strings) : parsed
}

function withStrings(value: unknown, strings: string[]): unknown {
  if (typeof value === 'string') return value.startsWith(MARK) ? strings[Number(value.slice(1))] : value
  if (Array.isArray(value)) return value.map((item) => withStrings(item, strings))
  if (isRecord(value)) for (const name of Object.keys(value)) value[name] = withStrings(value[name], strings)
  return value
}
