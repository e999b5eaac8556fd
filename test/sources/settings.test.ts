import { expect } from 'chai';
import { parseSourceUrl } from '../../app/sources/engines/address';
import { mapColumns } from '../../app/sources/reading/columns';
import { parseCustomQuery } from '../../app/sources/reading/custom-query';

describe('the URL of a source', () => {
  it('is stored without its password, and has the usual port of its engine', () => {
    const { address, password } = parseSourceUrl('sqlserver://re%40der:p%40ss%2Fw@db.example/%D0%9C%D0%98%D0%A1');
    expect(password).to.equal('p@ss/w');
    expect(address).to.include({ engine: 'sqlserver', user: 're@der', port: 1433, database: 'МИС' });
    expect(address.url).to.equal('sqlserver://re%40der@db.example/%D0%9C%D0%98%D0%A1');
  });

  const TLS = {
    'sqlserver://u@h/d': 'prefer',
    'sqlserver://u@h/d?encrypt=false': 'disable',
    'sqlserver://u@h/d?encrypt=true': 'verify',
    'sqlserver://u@h/d?encrypt=true&trustServerCertificate=true': 'require',
    'sqlserver://u@h/d?trustServerCertificate=false': 'verify',
    'sqlserver://u@h/d?trustServerCertificate=true': 'prefer',
    'sqlserver://u@h/d?encrypt=false&trustServerCertificate=false': 'disable',
    'postgres://u@h/d': 'disable',
    'mysql://u@h/d?sslmode=verify-full': 'verify',
  };
  for (const [url, tls] of Object.entries(TLS)) {
    it(`${url} means "${tls}" for TLS`, () => expect(parseSourceUrl(url).address.tls).to.equal(tls));
  }

  it('may name an encoding in any of its usual spellings', () => {
    const encodings = ['cp1251', 'WIN1251', 'windows-1251', 'KOI8-R', 'koi8r', 'cp866', 'WIN866', 'utf8', 'UTF-8'].map(
      (name) => parseSourceUrl(`postgres://u@h/d?encoding=${name}`).address.encoding,
    );
    expect(encodings).to.eql(['cp1251', 'cp1251', 'cp1251', 'koi8-r', 'koi8-r', 'cp866', 'cp866', 'utf8', 'utf8']);
  });

  for (const server of ['db\\SQLEXPRESS', 'db%5CSQLEXPRESS', 'db\\SQLEXPRESS:1433', 'db,1433']) {
    it(`with the server ${server} is told how to name an instance and a port`, () => {
      expect(() => parseSourceUrl(`sqlserver://u:hunter2@${server}/d`))
        .to.throw('?instance=')
        .and.have.property('message')
        .that.does.not.contain('hunter2');
    });
  }

  it('may have a backslash or a comma in its password', () => {
    expect(parseSourceUrl('sqlserver://u:a@b\\c,d@h/d').password).to.equal('a@b\\c,d');
  });

  for (const url of [
    'postgres://u:hunter2@h/d?encoding=ebcdic',
    'sqlserver://u:hunter2@h/d?encoding=cp1251',
    'mysql://u:hunter2@h/d?applicationIntent=ReadOnly',
    'oracle://u:hunter2@h/d',
    'mysql://u:hunter2@h',
    'mysql://:hunter2@h/d',
    'mysql://u:hunter2%@h/d',
    'postgres://u:12/hunter2@h/d',
    'postgres://u@h/d?password=hunter2',
    'postgres://u@h/d#hunter2',
    'sqlserver://h;user=u;password=hunter2',
    'sqlserver://u@h/d;password=hunter2',
  ]) {
    it(`${url} is refused without being quoted`, () => {
      expect(() => parseSourceUrl(url))
        .to.throw(/URL/)
        .and.have.property('message')
        .that.does.not.contain('hunter2');
    });
  }
});

describe('a custom query', () => {
  it('may have comments, a final semicolon, and any words inside its strings and quoted names', () => {
    const query = `/* cards; all */ select 'a; delete' as [update], c.deleted, c.into -- (\nfrom c`;
    expect(parseCustomQuery(`\uFEFF${query}; -- the end\r\n`, 'sqlserver')).to.equal(query);
  });

  for (const query of [
    '',
    'delete from c',
    'select 1; drop table c',
    'select * into copy from c',
    'with gone as (delete from c returning *) select * from gone',
    'select * from c for update',
    'select 1) q drop table c select * from (select 1',
  ]) {
    it(`"${query}" is refused`, () => expect(() => parseCustomQuery(query, 'postgres')).to.throw('one SELECT'));
  }

  const mapped = (...names) => mapColumns(names.map((name) => ({ name, type: 'text' })));

  it('may name its columns as a file may, and the others are ignored', () => {
    const { fields, ignored } = mapped('KEY', 'Фамилия', 'DATE_BD', 'enp', 'address');
    expect([[...fields.keys()], ignored]).to.eql([['family', 'birthday', 'enp'], ['address']]);
  });

  it('is refused with the name of the column that it lacks or doubles', () => {
    expect(() => mapped('family', 'birthday', 'enp')).to.throw('no column named key');
    expect(() => mapped('key', 'family', 'enp')).to.throw('no column named birthday');
    expect(() => mapped('key', 'family', 'birthday', 'snils', 'SS')).to.throw('two columns for snils');
  });
});
