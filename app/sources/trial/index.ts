import { message, type Text } from '../../messages';
import type { Lpu } from '../../registry/lpus/lpu';
import { parseSourceUrl } from '../engines/address';
import { HostError } from '../engines/host-error';
import type { SourceField } from '../reading/columns';
import type { HostRow } from '../reading/host-card';
import type { Rejection, SourceSettings } from '../source';
import { indexWarnings } from './indexes';
import { ownerWarnings, type TrialContext } from './owner';

/** What a source's settings lead to, for an administrator to look over. */
export interface Trial {
  fields: SourceField[];
  samples: (Rejection & { row: HostRow; lpu: Lpu })[];
  latencyMs: number;
  warnings: Text[];
}

const SAMPLE_CARDS = 5;
const SAMPLE_ROWS = 200;
const LOOPBACK = /^(?:localhost|127\.[\d.]+|::1)$/;

/** Connects, reads a few cards as a sweep would, and searches as a request would. Throws a `HostError` if it cannot. */
export async function tryHost(context: TrialContext, settings: SourceSettings): Promise<Trial> {
  const { connection, reader, mapper } = context;
  const { address } = parseSourceUrl(settings.url);
  const latencyMs = await connection.ping();
  const { fields, ignored } = await reader.columns();
  const { cards } = await reader.page({}, SAMPLE_ROWS);
  const unreadable = cards[0]?.unreadable;
  if (unreadable && cards.every((card) => card.unreadable)) throw new HostError('value', unreadable);
  const checked = cards.map((card) => ({ card, ...mapper.check(card, null) }));

  const { canWrite, encrypted } = await connection.inspect();
  const warnings = [
    ...(await ownerWarnings(context, checked)),
    canWrite && message('sources.warn.canWrite'),
    !encrypted && !LOOPBACK.test(address.server) && message('sources.warn.notEncrypted'),
    cards.length === 0 && message('sources.warn.empty'),
    (await reader.hasRowsWithoutKey()) && message('sources.warn.noKey'),
    ignored.length > 0 && message('sources.warn.ignored', { names: ignored.join(', ') }),
    !fields.has('mkab') && message('sources.warn.noMkab'),
    !fields.has('closed') && message('sources.warn.noClosed'),
    ...(await indexWarnings(context, { engine: address.engine, isPreset: settings.preset !== null, latencyMs })),
  ];
  return {
    fields: [...fields.keys()].filter((field) => field !== 'lpu' && field !== 'lpu_code'),
    samples: checked.slice(0, SAMPLE_CARDS).flatMap(({ card: { key, rows }, accepted, problems }) =>
      rows.map((row, index) => ({
        key,
        row,
        lpu: mapper.lpuOf(row),
        accepted,
        problems: index === 0 ? problems : [],
      })),
    ),
    latencyMs,
    warnings: warnings.filter((warning) => warning !== false),
  };
}
