/** Counts of the engine's exits and slow paths, so that tuning follows evidence. */
export class Statistics {
  /** Instructions that the interpreter has executed, and words that have been translated to IR. */
  interpreted = 0;
  translations = 0;
  regions = 0;
  /** Regions that were made again, larger, because they were entered often. */
  promotions = 0;
  compiledInstructions = 0;
  modules = 0;
  /** Regions dropped because their code was written, and times that all were dropped for room. */
  invalidations = 0;
  flushes = 0;
  /** Calls from compiled code. */
  tlbMisses = 0;
  helperCalls = 0;
  /** Why compiled code came back: the next location has no region, or the `ExitReason`s in order. */
  exitsToColdCode = 0;
  readonly exits = { restart: 0, access: 0, budget: 0, marked: 0, otherPage: 0 };
}
