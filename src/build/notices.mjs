// Writes a file of notices, which has the licence of each package that the build copies code or data from.
import fs from 'node:fs'
import path from 'node:path'
import { readManifest, ROOT } from './project.mjs'

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/
const LICENCE_FILE = /^(licen[cs]e|notice|copying)/i

const INTRODUCTION =
  'This folder contains code or data from the packages below. Their code is unchanged, except that unused parts are ' +
  "left out and two imports of @subsquid/openreader are replaced. The text of the GPL is in Waybill's own LICENSE file."

function noticeOf(folder) {
  const { name, version, license = 'the licence below' } = readManifest(folder)
  const files = fs.readdirSync(path.join(ROOT, folder)).filter((file) => LICENCE_FILE.test(file))
  const texts = files.map((file) => fs.readFileSync(path.join(ROOT, folder, file), 'utf8').trim())
  return [`${name} ${version}, under ${license}`, ...texts].join('\n\n')
}

export function writeNotices(file, copiedFiles) {
  const folders = new Set(copiedFiles.flatMap((copied) => PACKAGE_FOLDER.exec(copied)?.[0] ?? []))
  const notices = new Set([...folders].sort().map(noticeOf))
  fs.writeFileSync(path.join(ROOT, file), [INTRODUCTION, ...notices].join(`\n\n${'-'.repeat(80)}\n\n`))
}
