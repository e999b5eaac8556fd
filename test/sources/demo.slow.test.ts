import { join } from 'node:path';
import { expect } from 'chai';
import { scratchFolder } from '../support/files';
import { launch, outputOf, startServer } from '../support/processes';

describe('the demo’s live host', () => {
  it('refuses the very next request after the printed command has closed the card', async () => {
    const server = await startServer({ DATA_DIR: join(scratchFolder(), 'data') }, ['--demo']);
    const [, url, command] = await server.printed(/curl '(.+)'\n.*\n +(.+ demo close-card)\n/);
    expect((await fetch(url)).status).to.equal(200);
    await outputOf(launch('sh', ['-c', command]).ended);
    expect((await fetch(url)).status).to.equal(403);
  });
});
