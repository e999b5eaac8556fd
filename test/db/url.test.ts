import { expect } from 'chai';
import { parseUrl } from '../../db/url';
import { serversOf } from '../../db/url-options';

const servers = (url, env = {}) => serversOf(parseUrl(url), env);
const hosts = (url) => servers(url).map(({ host, port }) => `${host} ${port}`);
function tls(query, env?) {
  const settings = servers(`postgres://db/x?${query}`, env)[0].tls;
  return settings ? `${settings.use}, checking ${settings.verify}` : 'none';
}

describe('DATABASE_URL', () => {
  it('takes the user, password and database from the URL or from its options, which win', () => {
    expect(servers('postgres://lpu%20auth:p%40ss:w@rd%@db/%D0%B1')[0]).to.include({
      user: 'lpu auth',
      password: 'p@ss:w@rd%',
      database: 'б',
    });
    expect(servers('postgresql://a:b@db/c?user=d&password=e&dbname=f')[0]).to.include({
      user: 'd',
      password: 'e',
      database: 'f',
    });
  });

  it('takes several hosts in either of the ways that libpq does', () => {
    expect(hosts('postgres://u@a:1,[::1]:2,c/x')).to.eql(['a 1', '::1 2', 'c 5432']);
    expect(hosts('postgres:///x?host=a,b&port=1,2')).to.eql(['a 1', 'b 2']);
    expect(hosts('postgres://u@/x?host=a,b&port=6432')).to.eql(['a 6432', 'b 6432']);
  });

  it('takes a Unix socket, and asks for no TLS on it', () => {
    for (const url of ['postgres://%2Frun%2Fpg/x?sslmode=require', 'postgres:///x?host=/run/pg']) {
      expect(servers(url)[0]).to.include({ host: '/run/pg', tls: undefined });
    }
  });

  for (const [query, meaning] of Object.entries({
    '': 'prefer, checking nothing',
    'sslmode=disable': 'none',
    'sslmode=require': 'require, checking nothing',
    'sslmode=require&sslrootcert=ca': 'require, checking issuer',
    'sslmode=verify-ca': 'require, checking issuer and name',
    'sslrootcert=ca': 'require, checking issuer',
    'sslrootcert=system': 'require, checking issuer and name',
    'ssl=true': 'require, checking issuer and name',
    'ssl=0': 'none',
  })) {
    it(`"?${query}" means TLS: ${meaning}`, () => expect(tls(query)).to.equal(meaning));
  }

  it('PGSSLMODE counts only where the URL is silent', () => {
    expect(tls('', { PGSSLMODE: 'verify-full' })).to.equal('require, checking issuer and name');
    expect(tls('ssl=require', { PGSSLMODE: 'disable' })).to.equal('require, checking nothing');
  });

  for (const [query, named] of Object.entries({
    'sslmod=require': 'sslmod',
    'sslmode=requir': 'sslmode',
    'ssl=yes': 'ssl',
    'ssl=true&sslmode=prefer': 'disagree',
    'sslcert=client.crt': 'sslkey',
    'sslrootcert=system&sslmode=require': 'verify-full',
    'channel_binding=require': 'channel_binding',
    'target_session_attrs=standby': 'target_session_attrs',
    'statement_timeout=5': 'statement_timeout',
    'connect_timeout=soon': 'connect_timeout',
    'host=a,b,c&port=1,2': 'one for each host',
  })) {
    it(`"?${query}" is refused, not dropped`, () => expect(() => tls(query)).to.throw(named));
  }

  it('a password that breaks the URL is not quoted in the message', () => {
    for (const url of ['postgres://u:hunter/2@db/x', 'postgres://u:12?hunter@db/x']) {
      expect(() => servers(url)).to.throw(/^DATABASE_URL cannot be read; percent-encode [^:]* its password$/);
    }
  });
});
