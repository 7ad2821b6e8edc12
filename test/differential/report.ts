/** Counts things by section and name. The first few kinds of failure are shown in full as they happen. */
export class Report {
  readonly sections = { failures: {} };

  constructor(private detailsLeft) {}

  count(section, name, amount = 1) {
    const counts = (this.sections[section] ??= {});
    counts[name] = (counts[name] ?? 0) + amount;
  }

  fail(kind, details?) {
    const first = !this.sections.failures[kind];
    this.count('failures', kind);
    if (first && details && this.detailsLeft-- > 0) console.error(`${kind}${details()}\n`);
  }

  get failed() {
    return Object.keys(this.sections.failures).length > 0;
  }

  toString() {
    const lines = Object.entries(this.sections).flatMap(([section, counts]) => [
      `${section}: ${Object.values(counts).reduce((sum, count) => sum + count, 0)}`,
      ...Object.entries(counts).map(([name, count]) => `${String(count).padStart(12)}  ${name}`),
    ]);
    return lines.join('\n');
  }
}
