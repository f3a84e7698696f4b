import { Composer, CST, isAlias, isMap, isSeq, Lexer, LineCounter, Parser, type ParsedNode } from 'yaml'
import { failAt, PolicyError, quote, type Diagnostic } from '../model/diagnostics'

const MAX_DEPTH = 20
const MAX_VALUES = 250_000
const SYNTAX_REMEDY = 'Check the indentation, quotes and brackets.'
const COLON_REMEDY = 'Check the indentation, and put quotes around a value that has a colon in it.'

/** The unquoted words that are not read as written: YAML's spellings of null, true and false. */
const KEYWORDS = new Map([
  ...['', '~', 'null', 'Null', 'NULL'].map((word) => [word, null] as const),
  ...['True', 'TRUE', 'False', 'FALSE'].map((word) => [word, word.toLowerCase()] as const),
])

/** Errors that pasting and editors leave, which the parser would report obscurely or read into a value. */
const PASTE_ERRORS = [
  [
    /^[^#"']*?(^|[:-])\u00a0|^ +\u00a0/,
    'This line has a no-break space. Type an ordinary space in its place.',
  ],
  [/^\s*```/, 'This is a Markdown fence. Remove the line.'],
  [/^([^#"']|"[^"]*")*?(?<!\S)\/\//, '"//" does not start a comment. Remove it, or use "#".'],
] as const

export type YamlPath = readonly PropertyKey[]

export interface ParsedYaml {
  /**
   * Holds only maps, lists, null and trimmed strings. Numbers stay strings, so that `007` and long ids keep
   * their digits.
   */
  data: unknown
  /** Returns the line of the value at a path, or that of its nearest ancestor if there is no such value. */
  lineOf: (path: YamlPath) => number
  errors: Diagnostic[]
}

/**
 * Parses YAML, and so JSON too, and records the line of each value. Invalid and duplicate keys are returned
 * in `errors`. Any other error throws a `PolicyError`.
 */
export function parseYaml(text: string): ParsedYaml {
  const lineCounter = new LineCounter()
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line
  const root = parseDocument(text, lineCounter)

  const errors: Diagnostic[] = []
  const lineByPath = new Map<string, number>()
  const anchors = new Map<string, ParsedNode>()
  let valueCount = 0

  function convert(node: ParsedNode | null, path: YamlPath, viaAlias = false): unknown {
    if (node === null) return null
    const line = lineAt(node.range[0])
    if (++valueCount > MAX_VALUES || path.length > MAX_DEPTH) {
      failAt(line, 'The file expands to too many values or nests too deeply. Write it with fewer aliases.')
    }
    if (isAlias(node)) {
      const target = anchors.get(node.source)
      if (!target) {
        failAt(
          line,
          `${quote(`*${node.source}`)} is read as an unknown YAML alias. Wildcards are not supported.`,
        )
      }
      return convert(target, path, true)
    }
    if (node.anchor && !viaAlias) {
      // An anchor may be defined only once, so that an alias has the same value wherever it is expanded.
      if (anchors.has(node.anchor)) {
        failAt(line, `The anchor ${quote(node.anchor)} is used twice. Rename one.`)
      }
      anchors.set(node.anchor, node)
    }
    if (isSeq(node)) {
      return node.items.map((item, index) => {
        lineByPath.set([...path, index].join('\n'), lineAt(item.range[0]))
        return convert(item, [...path, index], viaAlias)
      })
    }
    if (isMap(node)) {
      const entries = new Map<string, unknown>()
      for (const pair of node.items) {
        const key = convert(pair.key, path.concat(''), viaAlias)
        const line = lineAt(pair.key.range[0])
        if (typeof key !== 'string' || key === '__proto__') {
          errors.push({ line, message: 'This cannot be a key. Write a plain name, in quotes if need be.' })
        } else if (entries.has(key)) {
          errors.push({ line, message: `The key ${quote(key)} is given twice. Merge the two into one.` })
        } else {
          lineByPath.set([...path, key].join('\n'), line)
          entries.set(key, convert(pair.value, [...path, key], viaAlias))
        }
      }
      return Object.fromEntries(entries)
    }
    const keyword = node.type === 'PLAIN' ? KEYWORDS.get(node.source) : undefined
    return keyword === undefined ? node.source.trim() : keyword
  }

  const lineOf = (path: YamlPath): number =>
    path.length === 0 ? 1 : (lineByPath.get(path.join('\n')) ?? lineOf(path.slice(0, -1)))
  return { data: convert(root, []), lineOf, errors }
}

/** Returns the syntax tree of the file's only document, or throws a `PolicyError` for its syntax. */
function parseDocument(rawText: string, lineCounter: LineCounter): ParsedNode | null {
  const text = rawText.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n')
  checkEncoding(text)
  const pasteErrors = findPasteErrors(text)
  if (pasteErrors.length > 0) throw new PolicyError(pasteErrors)

  // The library's check for duplicate keys takes quadratic time, so `parseYaml` checks them instead.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false })
  const [document, secondDocument] = composer.compose(tokenize(text, lineCounter), true, text.length)
  if (secondDocument) {
    failAt(lineCounter.linePos(secondDocument.range[0]).line, 'A second document starts here. Keep just one.')
  }
  const syntaxErrors = [...(document?.errors ?? []), ...(document?.warnings ?? [])].filter(
    // YAML reserves a leading @, but `domain: @example.com` can mean only one thing.
    ({ code, pos }) => !(code === 'BAD_SCALAR_START' && text[pos[0]] === '@'),
  )
  if (syntaxErrors.length === 0) return document?.contents ?? null
  throw new PolicyError(
    syntaxErrors.map(({ code, pos, message }) => ({
      line: lineCounter.linePos(pos[0]).line,
      message: `${message.replace(/\p{Cc}/gu, ' ').slice(0, 200)}. ${code === 'BLOCK_AS_IMPLICIT_KEY' ? COLON_REMEDY : SYNTAX_REMEDY}`,
    })),
  )
}

/**
 * Refuses text that did not decode cleanly, because a legacy code page is never guessed. Such a file is still
 * accepted if everything outside its comments is ASCII, since the encoding then changes no value.
 */
function checkEncoding(text: string): void {
  if (!/[\0\uFFFD]/.test(text)) return
  let line = 1
  let isScalar = false
  for (const lexeme of new Lexer().lex(text)) {
    const invalidIndex = lexeme.search(!isScalar && lexeme.startsWith('#') ? /\0/ : /[\0\P{ASCII}]/u)
    line += lexeme.slice(0, invalidIndex < 0 ? undefined : invalidIndex).split('\n').length - 1
    if (invalidIndex >= 0) failAt(line, 'This is not UTF-8 or UTF-16 text. Save the file as UTF-8.')
    isScalar = lexeme === CST.SCALAR
  }
}

function findPasteErrors(text: string): Diagnostic[] {
  return text.split('\n').flatMap((content, index) =>
    PASTE_ERRORS.filter(([pattern]) => pattern.test(content.slice(0, 1000))).map(([, message]) => ({
      line: index + 1,
      message,
    })),
  )
}

/** Feeds the parser one lexeme at a time, so that too deep a nesting is refused before it is built. */
function* tokenize(text: string, lineCounter: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lineCounter.addNewLine)
  lineCounter.addNewLine(0)
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme)
    if (parser.stack.length > MAX_DEPTH) {
      failAt(lineCounter.linePos(parser.offset).line, `The file nests too deeply. ${SYNTAX_REMEDY}`)
    }
  }
  yield* parser.end()
}
