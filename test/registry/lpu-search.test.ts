import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { searchLpus } from '../../app/registry/lpus/search';
import { perSuite } from '../support/cleanup';
import { fixture } from '../support/files';
import { importFile } from '../support/imports';
import { startService } from '../support/service';

describe('searching for an ЛПУ', () => {
  let lpus;
  perSuite(async () => {
    const service = await startService({}, 'lpus');
    await importFile(service, readFileSync(fixture('lpus-search.csv')), {}, 'lpus');
    const more = 'mcod,name,host\n500107,ГБУЗ «ГП № 7»,gp1\n500117,ГП N17 (Берёзовка),\n500170,ДГП №7,';
    await importFile(service, more, {}, 'lpus');
    lpus = await service.lpus.load();
  });

  function expectFound(codes, texts) {
    for (const text of texts)
      expect(
        searchLpus(lpus, text).map(({ mcod }) => mcod),
        text,
      ).to.eql(codes);
  }

  it('goes by words and whole numbers, whatever the quotes and the number sign', () => {
    expectFound(['990101'], ['Ромашка №7', '«Ромашка» 7', 'ромашка7', '7 ромаш']);
    expectFound(['500107'], ['ГП №7', 'гп-7', 'ГП N 7', 'ГП No.7', '"ГП № 07"']);
    expectFound(['500117'], ['гп № 17', 'березовка']);
  });

  it("does not take a number in a host's name or inside a МКОД for the clinic's", () => {
    expectFound([], ['ГП 1', 'Ромашка 1', '0107']);
  });

  it('finds by МКОД, GUID and host', () => {
    expectFound(['0500201'], ['0500201', '500201', '05002', 'Zarechye', 'больница zarechye']);
    expectFound(['500101'], ['{1DADF64C-F34A-4023-98A6-3E7B7BE4F243}', '1dadf64c']);
    expectFound(['500107', '500101', '500102'], ['GP 1']);
  });
});
