import { Option, type Command } from 'commander';
import { stringify } from 'csv-stringify/sync';
import { WHOLE_REGION } from '../access/scope';
import { fullName } from '../registry/cards/card';
import type { ReviewItem } from '../registry/people/review-queue';
import type { Clock } from '../time/clock';
import { withServices } from './context';
import { printAll } from './output';

/** The keys of a JSON line and the columns of the CSV. Programs read them, so only add to the end. */
const FIELDS = ['kind', 'cards', 'people', 'names', 'refusedAt', 'id'] as const;

function recordOf(
  { id, kind, left, right, refusedAt }: ReviewItem,
  clock: Clock,
): Record<(typeof FIELDS)[number], string | string[] | null> {
  const cards = [...left, ...right];
  return {
    kind,
    cards: cards.map((card) => card.guid),
    people: [...new Set(cards.map((card) => card.person))],
    names: cards.map(fullName),
    refusedAt: refusedAt && clock.iso(refusedAt),
    id,
  };
}

function review({ format }: { format: 'csv' | 'jsonl' }): Promise<void> {
  return withServices(async ({ clock, reviewQueue, staffLog }, actor) => {
    await staffLog.note(actor, { action: 'card.duplicates' });
    if (format === 'csv') await printAll(stringify([FIELDS]));
    await reviewQueue.readAll(WHOLE_REGION, (items) => {
      const records = items.map((item) => recordOf(item, clock));
      if (format === 'jsonl') return printAll(records.map((record) => `${JSON.stringify(record)}\n`).join(''));
      const rows = records.map((record) => FIELDS.map((field) => [record[field]].flat().join('; ')));
      return printAll(stringify(rows, { escape_formulas: true }));
    });
  });
}

export function addPeopleCommands(program: Command): void {
  program
    .command('people')
    .description('see who is who')
    .command('review')
    .description("write the clerks' queue to standard output, most urgent first")
    .addOption(new Option('--format <format>').choices(['csv', 'jsonl']).default('csv'))
    .action(review);
}
