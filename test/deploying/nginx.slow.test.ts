import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { freePort } from '../../app/embedded-postgres/cluster';
import { perSuite } from '../support/cleanup';
import { ROOT, scratchFolder } from '../support/files';
import { launch, outputOf } from '../support/processes';
import { CLINIC, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';

const EXAMPLE = /```nginx\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs', 'deploying.md'), 'utf8'))[1];
const TOKEN_PATH = `/auth/${CLINIC}/token?${new URLSearchParams(SEMYONOV)}`;

async function makeCertificate(folder) {
  const kind = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256'.split(' ');
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const files = ['-keyout', 'lpu-auth.key', '-out', 'lpu-auth.pem'];
  await outputOf(launch('openssl', [...kind, ...subject, ...files], {}, { cwd: folder }).ended);
  return readFileSync(join(folder, 'lpu-auth.pem'));
}

/** The manual's example, with only its ports and folders changed. */
async function startNginx(serviceUrl) {
  const [folder, port] = [scratchFolder(), await freePort()];
  const ca = await makeCertificate(folder);
  const example = EXAMPLE.replace('127.0.0.1:3000', new URL(serviceUrl).host)
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replaceAll(/\/etc\/ssl|\/var\/log\/nginx/g, folder);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
  const settings = `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
    http { access_log off; ${temporary.join(' ')} ${example} }`;
  writeFileSync(join(folder, 'nginx.conf'), settings);
  launch('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    PATH: `${process.env.PATH}${delimiter}/usr/sbin`,
  });

  const send = (path, { body, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const outgoing = request({ host: '127.0.0.1', port, ca, path, agent: false, ...options }, async (response) => {
        resolve({ status: response.statusCode, headers: response.headers, text: await text(response) });
        outgoing.destroy();
      });
      outgoing.on('error', reject).end(body);
    });
  await eventually(() => send('/health/live'));
  return { send, accessLog: () => readFileSync(join(folder, 'lpu-auth.log'), 'utf8') };
}

describe("behind the manual's nginx", () => {
  let service, nginx;
  perSuite(async () => {
    service = await startService({ TRUST_PROXY: 'loopback' });
    nginx = await startNginx(service.url);
  });

  it('a large upload without credentials gets its 401, and never 502', async () => {
    const upload = { method: 'PUT', headers: { 'Content-Type': 'application/json' }, body: Buffer.alloc(8 << 20, ' ') };
    const statuses = [];
    for (let attempt = 0; attempt < 20; attempt++) {
      statuses.push((await nginx.send('/api/v2/registry/cards', upload)).status);
    }
    expect(statuses).to.eql(Array(20).fill(401));
  });

  it("a token is issued, and the patient's number stays out of nginx's log", async () => {
    expect((await nginx.send(TOKEN_PATH)).status).to.equal(200);
    await eventually(() => expect(nginx.accessLog()).to.contain(`/auth/${CLINIC}/token 200`));
    expect(nginx.accessLog()).not.to.contain(SEMYONOV.n_pol);
  });

  it('the session cookie is secure', async () => {
    const { headers } = await nginx.send('/admin/login');
    expect(headers['set-cookie'].join()).to.contain('; Secure');
  });

  it('the metrics are closed, although nginx is on the same machine', async () => {
    expect((await nginx.send('/metrics')).status).to.equal(403);
  });
});
