import { isScalar, LineCounter, parseDocument } from 'yaml'
import { decodeText, SAVE_AS_UTF8 } from '../support/encoding'
import { messageOf, SetupError } from '../support/errors'

const WINDOWS_OR_MAC_NEWLINE = /\r\n?/g
const SLASH_COMMENT = /^[ \t]*\/\//m

/** Reads YAML or JSON, as any common editor saves it. */
export function readDocument(bytes: Uint8Array): unknown {
  const lineCounter = new LineCounter()
  // Text pasted from a web page may have no-break spaces, which YAML doesn't count as spaces.
  const text = decodeText(bytes).replace(WINDOWS_OR_MAC_NEWLINE, '\n').replaceAll('\u00a0', ' ')
  if (text.includes('\0')) throw new SetupError(`it is not text in an encoding that Waybill reads. ${SAVE_AS_UTF8}`)
  // Without `prettyErrors`, a message doesn't quote the line, which may hold a key.
  const document = parseDocument(text, { prettyErrors: false, lineCounter, merge: true })
  const [error] = document.errors
  // YAML treats a `//` comment as text. The parser then fails at some other place, or reads the whole file as one
  // string.
  const comment = SLASH_COMMENT.exec(text)
  if (comment && (error || isScalar(document.contents))) {
    const line = text.slice(0, comment.index).split('\n').length
    throw new SetupError(`line ${line}: // begins no comment in YAML or JSON. Write # instead.`)
  }
  if (error) {
    const { line, col } = lineCounter.linePos(error.pos[0])
    throw new SetupError(`line ${line}, column ${col}: ${messageOf(error)}. Correct the YAML or JSON there.`)
  }
  try {
    return document.toJS()
  } catch (cause) {
    throw new SetupError(`${messageOf(cause)}. Correct the YAML.`)
  }
}
