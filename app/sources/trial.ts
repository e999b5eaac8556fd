import { message, type Text } from '../messages';
import type { Remark } from '../registry/cards/checks';
import type { Lpu } from '../registry/lpus/lpu';
import type { HostClient } from './clients';
import type { CardMapper } from './reading/mapper';
import { parseSourceUrl } from './engines/address';
import type { SourceField } from './reading/columns';
import { onDays } from './reading/conditions';
import type { HostRow } from './reading/reader';

/** What a source's settings lead to, for an administrator to look over. */
export interface Trial {
  fields: SourceField[];
  samples: { key: string; row: HostRow; lpu: Lpu; problems: Remark[] }[];
  latencyMs: number;
  warnings: Text[];
}

const SAMPLE_CARDS = 5;
const SAMPLE_ROWS = 200;
/** A quarter of what a request will wait for. */
const SLOW_SEARCH_MS = 250;
const LOOPBACK = /^(?:localhost|127\.[\d.]+|::1)$/;

/** Connects, reads a few cards as a sweep would, and searches as a request would. Throws a `HostError` if it cannot. */
export async function tryHost({ connection, reader }: HostClient, url: string, mapper: CardMapper): Promise<Trial> {
  const latencyMs = await connection.ping();
  const { fields, ignored } = await reader.columns();
  const { cards } = await reader.page({}, SAMPLE_ROWS);
  const checked = cards.slice(0, SAMPLE_CARDS).map((card) => ({ card, ...mapper.check(card, null) }));

  const birthday = checked.flatMap(({ records }) => records)[0]?.statement.birthday;
  const started = performance.now();
  if (birthday) await reader.search('birthday', onDays([birthday]), SAMPLE_ROWS);
  const searchMs = Math.round(performance.now() - started);

  const { canWrite, encrypted } = await connection.inspect();
  const warnings = [
    canWrite && message('sources.warn.canWrite'),
    !encrypted && !LOOPBACK.test(parseSourceUrl(url).address.server) && message('sources.warn.notEncrypted'),
    cards.length === 0 && message('sources.warn.empty'),
    (await reader.hasRowsWithoutKey()) && message('sources.warn.noKey'),
    ignored.length > 0 && message('sources.warn.ignored', { names: ignored.join(', ') }),
    !fields.has('closed') && message('sources.warn.noClosed'),
    searchMs > SLOW_SEARCH_MS && message('sources.warn.slowSearch', { ms: searchMs }),
  ];
  return {
    fields: [...fields.keys()].filter((field) => field !== 'lpu' && field !== 'lpu_code'),
    samples: checked.flatMap(({ card: { key, rows }, problems }) =>
      rows.map((row, index) => ({ key, row, lpu: mapper.lpuOf(row), problems: index === 0 ? problems : [] })),
    ),
    latencyMs,
    warnings: warnings.filter((warning) => warning !== false),
  };
}
