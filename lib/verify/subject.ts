import type { Compiler, Site } from '../contracts/compiler.js'
import type { Contract } from '../contracts/contract.js'
import type { Version } from '../versions/versions.js'

/** One contract, while one version is served. */
export interface Subject {
  readonly compiler: Compiler
  readonly contract: Contract
  readonly version: Version
  readonly site: Site
}
