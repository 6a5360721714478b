import type { MergedOptions } from '../definition/merged-options.js'
import { createCursorPager } from './by-cursor.js'
import { createNumberPager } from './by-number.js'
import { createOffsetPager } from './by-offset.js'
import type { Pager } from './pager.js'

const PAGERS = { page: createNumberPager, offset: createOffsetPager, cursor: createCursorPager }

export function createPager(options: MergedOptions): Pager {
  return PAGERS[options.paging](options)
}
