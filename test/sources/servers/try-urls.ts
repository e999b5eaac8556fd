// Prints how a connection to each URL of the command line ends. It is a program of its own because Node reads
// NODE_EXTRA_CA_CERTS only as it starts.
import { parseSourceUrl } from '../../../app/sources/engines/address';
import { createHostConnection } from '../../../app/sources/engines/connection';

const PATIENT = { connectMs: 20_000, statementMs: 20_000, idleMs: 60_000, retryIfDropped: false };

async function outcomeOf(url) {
  const { address, password } = parseSourceUrl(url);
  const connection = createHostConnection(address, password, PATIENT);
  try {
    return (await connection.inspect()).encrypted ? 'encrypted' : 'clear text';
  } catch (error) {
    return error.message;
  } finally {
    await connection.close();
  }
}

void Promise.all(process.argv.slice(2).map(outcomeOf)).then((outcomes) => console.log(JSON.stringify(outcomes)));
