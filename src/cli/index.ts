import { runCommand } from './commands'

runCommand(process.argv)
