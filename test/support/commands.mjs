// Runs a command in this process, for tests that assert only its help or its refusal of the arguments.
import { createRequire } from 'node:module'

const require = createRequire(import.meta.url)
const { createProgram } = require('../../lib/cli/commands')
const { messageOf } = require('../../lib/support/errors')

/** The command must end before it opens a database, since it would then exit this process. */
export async function runInProcess(args) {
  let output = ''
  const write = (text) => (output += text)
  function capture(command) {
    command.exitOverride().configureOutput({ writeOut: write, writeErr: write })
    command.commands.forEach(capture)
    return command
  }
  try {
    await capture(createProgram()).parseAsync(args, { from: 'user' })
    return { code: 0, output }
  } catch (error) {
    // Commander has printed its own errors.
    return 'exitCode' in error ? { code: error.exitCode, output } : { code: 1, output: `${messageOf(error)}\n` }
  }
}
