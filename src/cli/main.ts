// The entry point of the `waybill` command in the bundle.
import { runCommand } from './commands'

runCommand(process.argv)
