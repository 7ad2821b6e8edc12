/** Names the suites that were skipped; their names say which tool is missing. */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const skipped = modules
      .flatMap((module) => [...module.children.allSuites()])
      .filter(({ name }) => /\(needs /.test(name));
    if (skipped.length === 0) return;
    console.log('Skipped; `npm run test:all` installs the tools:');
    for (const suite of skipped) console.log(`  ${suite.fullName}`);
  }
}
