import { expect } from 'chai';
import { createLogger } from '../../app/logging/logger';

describe('the log', () => {
  for (const number of ['5090198765432101', '112-233-445 95', '45 06 123456', '123456']) {
    it(`keeps an error's code and stack, but not the number ${number} that it quotes`, () => {
      const lines = [];
      const err = Object.assign(new Error(`invalid value "${number}"`), { code: '22003', detail: `Key (${number})` });
      createLogger('info', { write: (line) => lines.push(JSON.parse(line)) }).error({ err }, 'failed');

      const [{ err: logged }] = lines;
      expect(logged).to.include({ code: '22003', message: 'invalid value "[number]"' });
      expect(logged.stack).to.contain('logger.test.ts');
      expect(JSON.stringify(logged)).not.to.contain(number);
    });
  }
});
