/** A small seeded generator (Mulberry32); the same seed gives the same cases on every host. */
export class Random {
  constructor(private state: number) {}

  word() {
    let mixed = (this.state = (this.state + 0x6d2b79f5) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 15), mixed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (mixed ^ (mixed >>> 14)) >>> 0;
  }

  /** From 0 to `limit - 1`. */
  below(limit) {
    return Math.floor((this.word() / 2 ** 32) * limit);
  }

  between(lowest, highest) {
    return lowest + this.below(highest - lowest + 1);
  }

  chance(probability) {
    return this.word() < probability * 2 ** 32;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** An independent generator. */
  fork() {
    return new Random(this.word());
  }
}
