// Parses large replies without copying their long strings of hex, which are nearly all of such a reply. `JSON.parse`
// would copy each string. The garbage collector would copy it twice more, because a call that has waited is old enough
// to keep its result alive. A slice of the reply is never copied.
import { isAscii } from 'node:buffer'
import { attempt } from '../../support/errors'
import { isRecord } from '../../support/values'

const BACKSLASH = 0x5c
const LONG_STRING = 2048
/** This mark and a number replace a long string. A reply could contain the mark only as an escape. */
const MARK = '\0'

/** Returns undefined if the data is not JSON. */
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
