import { BYTE_ORDER_MARK, spreadsheetLines } from '../csv/spreadsheet';
import { translator, type Language } from '../messages';
import type { SourceListings } from './listings';
import type { Source } from './source';

/** What a clinic has to correct in its database, as a spreadsheet. It has keys and no patient's data. */
export async function* problemLines(
  listings: Pick<SourceListings, 'rejections'>,
  source: Source,
  language: Language,
): AsyncGenerator<string> {
  const t = translator(language);
  const headings = [t('sources.key'), 'mkab', t('sources.field'), t('sources.cause'), t('sources.outcome')];
  yield BYTE_ORDER_MARK + spreadsheetLines([headings]);
  for await (const rows of listings.rejections(source)) {
    yield spreadsheetLines(
      rows.flatMap(({ key, card, accepted, problems }) => {
        const outcome = t(accepted ? 'sources.outcome.dropped' : 'sources.outcome.rejected');
        return problems.map(({ field, text }) => [key, card, field, text[language], outcome]);
      }),
    );
  }
}
