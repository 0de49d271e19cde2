import fs from 'node:fs'
import { codeOf, messageOf, SetupError } from './errors'

const UNREADABLE = new Map([
  ['ENOENT', 'no such file'],
  ['EISDIR', 'this is a folder'],
  ['EACCES', 'permission denied'],
])

/** Each error begins with the file's name. `fix` is for a file that can't be opened. */
export function readUsersFile<Value>(file: string, parse: (bytes: Uint8Array) => Value, fix: string): Value {
  try {
    return parse(fs.readFileSync(file))
  } catch (error) {
    if (error instanceof SetupError) throw new SetupError(`${file}: ${error.message}`)
    throw new SetupError(`${file}: ${UNREADABLE.get(codeOf(error) ?? '') ?? messageOf(error)}. ${fix}`)
  }
}
