const SLOW = '.slow.test.ts';
const wantsSlowTests = Boolean(process.env.FULL_TESTS) || process.argv.some((argument) => argument.endsWith(SLOW));

module.exports = {
  'node-option': ['require=sucrase/register/ts'],
  require: 'test/support/hooks.ts',
  extension: 'test.ts',
  recursive: true,
  ignore: wantsSlowTests ? [] : [`**/*${SLOW}`],
  timeout: 120_000,
  slow: 5000,
};
