import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/files';

/** A private authority. `issue` takes a name such as `IP:127.0.0.1` or `DNS:localhost`, and returns `cert` and `key`. */
export function createAuthority() {
  const folder = scratchFolder();
  function make(file, ...more) {
    const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${file} -keyout ${file}.key -out ${file}.crt`;
    execFileSync('openssl', [...request.split(' '), ...more], { cwd: folder, stdio: 'ignore' });
    return { cert: readFileSync(join(folder, `${file}.crt`)), key: readFileSync(join(folder, `${file}.key`)) };
  }
  make('authority');
  const signing = ['-CA', 'authority.crt', '-CAkey', 'authority.key', '-addext', 'basicConstraints=CA:FALSE'];
  return {
    file: join(folder, 'authority.crt'),
    issue: (name) => make('server', ...signing, '-addext', `subjectAltName=${name}`),
  };
}
