import type { Settings } from '../definition/settings.js'
import { createCursorPager } from './by-cursor.js'
import { createNumberPager } from './by-number.js'
import { createOffsetPager } from './by-offset.js'
import type { Pager } from './pager.js'

const PAGERS = { page: createNumberPager, offset: createOffsetPager, cursor: createCursorPager }

export function createPager(settings: Settings): Pager {
  return PAGERS[settings.paging](settings)
}
