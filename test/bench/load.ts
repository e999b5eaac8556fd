import autocannon from 'autocannon';
import { inventCard } from './registry';
import { median, quantile } from './report';

export const CONNECTIONS = 64;
const WARM_UP_SECONDS = 5;
/** A longer run sends its requests more than once. */
const MOST_REQUESTS = 200_000;

export const QUERIES = {
  policy: ({ enp, birthday }) => `n_pol=${enp}&birthday=${birthday}`,
  snils: ({ snils, birthday }) => `snils=${snils}&birthday=${birthday}`,
  passport: ({ s_doc, n_doc }) => new URLSearchParams({ s_doc, n_doc }),
  mkab: ({ mkab }) => `mkab=${mkab}`,
  person: ({ personguid }) => `personguid=${personguid}`,
  epgu: ({ family: f, name: n, patronymic: p, birthday, enp: n_pol, snils }) =>
    new URLSearchParams({ epgu: 'true', f, n, p, birthday, n_pol, snils }),
};

/** Requests for patients drawn at random from the whole registry. */
export function randomPatients(cards, method = 'policy') {
  return function draw() {
    const card = inventCard(Math.floor(Math.random() * cards), cards);
    // One invented passport in a million is all zeros, which an import takes for a placeholder.
    if (card.n_doc === '000000') return draw();
    return { path: `/auth/${card.lpu}/token?${QUERIES[method](card)}` };
  };
}

/**
 * Loads a server on loopback, and throws on any answer but 200. Each connection's requests are built beforehand, so
 * that the tool takes as little as it can of the processors that it shares with the server and the database.
 */
export async function measure({ url, draw }, seconds, connections = CONNECTIONS) {
  const length = Math.ceil(Math.min(seconds * 10_000, MOST_REQUESTS) / connections);
  const setupClient = (client) => client.setRequests(Array.from({ length }, () => ({ ...draw() })));
  const run = autocannon({ url, connections, duration: seconds, setupClient, timeout: 30 });
  const latencies = [];
  let [first, last] = [0, 0];
  run.on('response', (_client, _status, _bytes, ms) => {
    last = performance.now();
    first ||= last;
    // A request that was sent before the first answer has also waited for that building.
    if (last - ms >= first) latencies.push(ms);
  });
  const { non2xx, errors } = await run;
  if (non2xx + errors > 0) throw new Error(`${url} refused ${non2xx} requests and failed ${errors}`);
  return { rate: (1000 * latencies.length) / (last - first), p50: median(latencies), p99: quantile(latencies, 0.99) };
}

/** The contenders take turns, each round in another order. Returns each one's medians, with its rounds. */
export async function interleave(contenders, { rounds, seconds }, connections?) {
  const results = contenders.map(() => []);
  for (const contender of contenders) await measure(contender, WARM_UP_SECONDS, connections);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const at = (round + turn) % contenders.length;
      results[at].push(await measure(contenders[at], seconds, connections));
    }
  }
  return results.map((runs) => {
    const [rate, p50, p99] = ['rate', 'p50', 'p99'].map((figure) => median(runs.map((run) => run[figure])));
    return { rate, p50, p99, rates: runs.map((run) => run.rate) };
  });
}

export const figures = ({ rate, p50, p99, rates = [rate] }) => ({
  'requests/s': Math.round(rate),
  rounds: `${Math.round(Math.min(...rates))}–${Math.round(Math.max(...rates))}`,
  'median ms': p50,
  'p99 ms': p99,
});
