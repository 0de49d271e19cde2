import fs from 'node:fs'
import { codeOf, messageOf, SetupError } from './errors'

const UNREADABLE = new Map([
  ['ENOENT', 'no such file'],
  ['EISDIR', 'this is a folder'],
  ['EACCES', 'permission denied'],
])

/** The message begins with the file's name. `fix` is for a file that can't be opened. */
export function errorOfFile(file: string, error: unknown, fix: string): SetupError {
  if (error instanceof SetupError) return new SetupError(`${file}: ${error.message}`)
  return new SetupError(`${file}: ${UNREADABLE.get(codeOf(error) ?? '') ?? messageOf(error)}. ${fix}`)
}

export function readUsersFile<Value>(file: string, parse: (bytes: Uint8Array) => Value, fix: string): Value {
  try {
    return parse(fs.readFileSync(file))
  } catch (error) {
    throw errorOfFile(file, error, fix)
  }
}
