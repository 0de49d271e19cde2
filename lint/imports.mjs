// ESLint rules on imports. The published rules against circular imports ignore imports of types, which confuse a reader
// just as much.
import fs from 'node:fs'
import path from 'node:path'
import typescript from 'typescript'
import { LAYERS, STAGES } from './layers.mjs'

const SRC = path.resolve(import.meta.dirname, '../src')

/** Returns undefined for a package. */
function resolve(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined
  const stem = path.resolve(path.dirname(importer), specifier.replace(/\.js$/, ''))
  return [`${stem}.ts`, `${stem}.tsx`, path.join(stem, 'index.ts')].find(fs.existsSync)
}

/** Visits each import of one of our own files: static or not, of values or of types. */
function onImport(context, check) {
  function visit({ source }) {
    const target = typeof source?.value === 'string' && resolve(context.filename, source.value)
    const message = target && check(target)
    if (message) context.report({ node: source, message })
  }
  return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': visit }
}

const foldersOf = (file) => path.relative(SRC, file).split(path.sep).slice(0, -1)

function unlistedIn(folders) {
  const isListed = (name, depth) =>
    depth === 0 ? name in LAYERS : STAGES[folders.slice(0, depth).join('/')]?.includes(name)
  return folders.length > 0 && folders.every(isListed) ? undefined : 'Give this folder its place in lint/layers.mjs.'
}

function breachOf(from, to) {
  if (from[0] !== to[0]) {
    const allowed = LAYERS[from[0]]
    return allowed.includes(to[0]) ? undefined : `src/${from[0]} may import only: ${allowed.join(', ') || 'itself'}.`
  }
  const depth = from.findIndex((name, at) => name !== to[at])
  if (depth < 0) return undefined
  const parent = from.slice(0, depth).join('/')
  const below = STAGES[parent].slice(STAGES[parent].indexOf(from[depth]) + 1)
  if (below.includes(to[depth])) return undefined
  return `In src/${parent}, ${from[depth]} may import only: ${below.join(', ') || 'itself'}.`
}

const layers = {
  create(context) {
    const folders = foldersOf(context.filename)
    const unlisted = unlistedIn(folders)
    if (unlisted) return { Program: (node) => context.report({ node, message: unlisted }) }
    return onImport(context, (target) => breachOf(folders, foldersOf(target)))
  },
}

const scanned = new Map()

function importsOf(file) {
  const { mtimeMs } = fs.statSync(file)
  if (scanned.get(file)?.mtimeMs !== mtimeMs) {
    const { importedFiles } = typescript.preProcessFile(fs.readFileSync(file, 'utf8'))
    scanned.set(file, { mtimeMs, imports: importedFiles.flatMap(({ fileName }) => resolve(file, fileName) ?? []) })
  }
  return scanned.get(file).imports
}

/** The shortest chain of imports from one file to another, if there is one. */
function routeBetween(start, goal) {
  const routes = new Map([[start, [start]]])
  for (const [file, route] of routes) {
    if (file === goal) return route
    for (const next of importsOf(file)) if (!routes.has(next)) routes.set(next, [...route, next])
  }
  return undefined
}

const noCircles = {
  create: (context) =>
    onImport(context, (target) => {
      const route = routeBetween(target, context.filename)?.map((file) => path.relative(SRC, file))
      return route && `This import closes a circle: ${route.join(' → ')}. Move what they share to a file below them.`
    }),
}

export default { rules: { layers, 'no-circles': noCircles } }
