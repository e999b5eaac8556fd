import { expect } from 'chai';
import { rejectedFile } from '../../app/imports/jobs/rejected-file';
import { rejectionSaver } from '../../app/imports/jobs/rejections';
import { perSuite } from '../support/cleanup';
import { SILENT, TESTER } from '../support/database';
import { scratchFile } from '../support/files';
import { startService } from '../support/service';
import { cardsIn } from './reading';

describe('rejected.csv', () => {
  let service;
  perSuite(async () => (service = await startService({}, 'lpus')));

  /** Saves the rejected rows as the console's worker does, without starting one. */
  async function rejectedOf(content, options?) {
    const { imports, db } = service;
    const id = (await imports.list(0, 1))[0].id + 1;
    await imports.fromFile(TESTER, 'cards', scratchFile(content), { lpu: '500101', ...options }, (file) => ({
      ...SILENT(),
      rejected: rejectionSaver(db.service, id, file),
    }));
    let text = '';
    const read = (after, limit) => imports.rejections(id, after, limit);
    for await (const lines of rejectedFile(await imports.get(id), 'en', read)) text += lines;
    return text;
  }

  it('a corrected row comes back as it was, with no need to map its columns again', async () => {
    const columns = { 1: 'family', 2: 'patronymic', 3: 'birthday', 4: 'n_pol' };
    const rejected = await rejectedOf('Новикова;-;01.02.70;001234567', { columns });
    expect(rejected).to.contain("Новикова;'-;01.02.70;'001234567;1;");
    expect(await cardsIn(rejected.replace('.70', '.1970'))).to.eql([
      { family: 'Новикова', patronymic: '-', birthday: '1970-02-01', n_pol: '001234567' },
    ]);
  });

  it('a field that an XML record did not mention is not cleared by the corrected row', async () => {
    const records = ['<SS>11223344595</SS><DR>1970-02-01</DR>', '<NPOLIS>123456</NPOLIS><DR>01.02.70</DR>'];
    const rejected = await rejectedOf(`<L>${records.map((xml) => `<PERS><FAM>Ким</FAM>${xml}</PERS>`).join('')}</L>`);
    expect(await cardsIn(rejected.replace('.70', '.1970'))).to.eql([
      { family: 'Ким', birthday: '1970-02-01', n_pol: '123456' },
    ]);
  });

  it('rows that were cut or shifted are rejected again if they come back uncorrected', async () => {
    const rows = ['Фамилия;ДР;Адрес;SPOLIS;NPOLIS;Заметка', 'Ким;01.02.1970;Энск;Мира 5;770000;1234567890;'];
    const rejected = await rejectedOf([...rows, 'Цой;01.02.1970;Энск'].join('\n'));
    const again = (await rejectedOf(rejected)).trim().split('\r\n');
    expect([again[0], again.length]).to.eql([`${rows[0]};Line;Cause`, 3]);
  });
});
