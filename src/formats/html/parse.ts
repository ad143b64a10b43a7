// The parser's time and memory are not linear in a page, and a few kilobytes of gzip can hold megabytes of one.
import "../../net/loading/requireAtStart.js"
import * as cheerio from "cheerio"
import { adapter } from "parse5-htmlparser2-tree-adapter"
import { InputError } from "../../rules/InputError.js"
import { findCrowdedTag } from "./crowdedTag.js"

/** The parser takes up to 80 bytes for each character, and about 400 for each node. */
export const DEFAULT_MAX_BYTES = 4 * 1024 * 1024
/** A page may have one node or attribute for so many bytes of its limit. */
const BYTES_PER_NODE = 7
/** Deeper pages take the parser quadratic time, and overflow the stack in cheerio's `text` and `html`. */
const MAX_DEPTH = 1000
/** Beyond one for each character. The parser repeats unclosed tags in every paragraph, so a small page can make millions. */
const MAX_EXTRA_ELEMENTS = 100_000
/** Each is compared with all before it. */
const MAX_ATTRIBUTES = 1000
/** How often what seemed to be such a tag may turn out to be text. Finding out takes a parse each time. */
const MOST_FALSE_ALARMS = 4
/** To move a misplaced node, the parser searches its siblings. It may look at so many, and more for each character. */
const [LEAST_SIBLINGS, SIBLINGS_PER_CHARACTER] = [5_000_000, 20]

type Parent = Parameters<typeof adapter.appendChild>[0]

const boundedAdapter = (source: string, maxBytes: number): typeof adapter => {
  const maxNodes = Math.ceil(Math.max(maxBytes, DEFAULT_MAX_BYTES) / BYTES_PER_NODE)
  let [depth, nodes] = [0, 0]
  let elementsLeft = source.length + MAX_EXTRA_ELEMENTS
  let siblingsLeft = LEAST_SIBLINGS + source.length * SIBLINGS_PER_CHARACTER
  const add = (count: number): void => {
    if ((nodes += count) <= maxNodes) return
    throw new InputError(
      `the page has more than ${String(maxNodes)} nodes and attributes; raise maxBytes to allow more`
    )
  }
  const search = (parent: Parent | null): void => {
    if ((siblingsLeft -= parent?.children.length ?? 0) < 0) throw new InputError("the page has too many misplaced tags")
  }
  /** Text joins the text before it, if there is any. */
  const counting = (parent: Parent, insert: () => void): void => {
    const before = parent.children.length
    insert()
    add(parent.children.length - before)
  }
  return {
    ...adapter,
    createElement(name, namespace, attributes) {
      if (--elementsLeft < 0)
        throw new InputError("the page's unclosed tags make far more elements than it has characters")
      add(1 + attributes.length)
      return adapter.createElement(name, namespace, attributes)
    },
    createCommentNode(data) {
      add(1)
      return adapter.createCommentNode(data)
    },
    adoptAttributes(element, attributes) {
      add(attributes.length)
      adapter.adoptAttributes(element, attributes)
    },
    insertText: (parent, text) => counting(parent, () => adapter.insertText(parent, text)),
    insertTextBefore(parent, text, sibling) {
      search(parent)
      counting(parent, () => adapter.insertTextBefore(parent, text, sibling))
    },
    insertBefore(parent, node, sibling) {
      search(parent)
      adapter.insertBefore(parent, node, sibling)
    },
    detachNode(node) {
      search(node.parent)
      adapter.detachNode(node)
    },
    // Asking for the parser's errors turns these on.
    setNodeSourceCodeLocation: () => undefined,
    updateNodeSourceCodeLocation: () => undefined,
    onItemPush() {
      if (++depth > MAX_DEPTH) throw new InputError(`HTML is nested more than ${String(MAX_DEPTH)} deep`)
    },
    onItemPop() {
      depth--
    }
  }
}

const endsInTag = (source: string, maxBytes: number): boolean => {
  const codes = new Set<string>()
  cheerio.load(source, {
    treeAdapter: boundedAdapter(source, maxBytes),
    scriptingEnabled: false,
    onParseError: ({ code }) => void codes.add(code)
  })
  return codes.has("eof-in-tag")
}

/** Throws an `InputError` for a page that is beyond a limit. */
export const parseHtml = (source: string, maxBytes: number): cheerio.CheerioAPI => {
  let at = findCrowdedTag(source, 0, MAX_ATTRIBUTES)
  for (let alarms = 0; at !== undefined; at = findCrowdedTag(source, at, MAX_ATTRIBUTES)) {
    if (++alarms > MOST_FALSE_ALARMS || endsInTag(source.slice(0, at), maxBytes)) {
      throw new InputError(`a tag has more than ${String(MAX_ATTRIBUTES)} attributes`)
    }
  }
  return cheerio.load(source, { treeAdapter: boundedAdapter(source, maxBytes), scriptingEnabled: false })
}
