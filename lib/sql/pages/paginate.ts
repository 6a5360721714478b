export { pageBetweenCursors, pageByCursor } from './by-cursor.js'
export { pageByNumber, pageByOffset } from './by-offset.js'
export type { Listing, RowPage } from './listing.js'
