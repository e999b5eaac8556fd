// Staged rows and stored cards in the form in which the matching rules take them.
import type { Guid } from '../../identifiers/guid';
import type { StoredCard } from '../cards/card';
import { identityOf, patched } from '../cards/values';
import { traitsOf, type RuleContext } from '../rules/compare';
import type { KnownCard, MatchedRow } from '../rules/matchable';
import { valuesOf } from '../cards/statements';
import { statementOf, type StagedRow } from './staging';

export interface CandidateRow extends Pick<
  StoredCard,
  'guid' | 'stated' | 'corrected' | 'made_up' | 'absent' | 'source_id'
> {
  closed: boolean;
  parted_from: Guid[];
}

/** The columns of `CandidateRow`, of the card `c`. */
export const CANDIDATE_ROW = `json_build_object(
  'guid', c.guid, 'stated', c.stated, 'corrected', c.corrected, 'made_up', c.made_up, 'absent', c.absent,
  'source_id', c.source_id, 'closed', c.closed or c.closed_by_clerk,
  'parted_from', array(
    select other.card from decision_cards own
    join decisions d on d.id = own.decision_id and d.kind <> 'same' and d.overruled_by is null
    join decision_cards other on other.decision_id = d.id and other.side <> own.side
    where own.card = c.guid))`;

export function matchedRow(row: StagedRow, context: RuleContext): MatchedRow {
  const values = patched(row.stated, null);
  const identity = identityOf(values);
  const former = row.extras?.former;
  return {
    line: row.line,
    guid: row.guid,
    namedBy: row.named_by,
    statement: statementOf(row),
    traits: traitsOf(identity, context),
    formerTraits: former && traitsOf(identityOf(patched(values, former)), context),
    numbers: identity.numbers,
    statedPerson: values.personGuid ?? null,
  };
}

export function knownCard(card: CandidateRow, context: RuleContext): KnownCard {
  const values = valuesOf(card);
  const identity = identityOf(values);
  const traits = traitsOf(identity, context);
  return {
    guid: card.guid,
    stated: card.stated,
    corrected: card.corrected !== null,
    traits,
    statedTraits: card.corrected ? traitsOf(identityOf(card.stated), context) : traits,
    numbers: identity.numbers,
    statedPerson: values.personGuid ?? null,
    madeUp: card.made_up,
    open: !card.closed,
    missing: card.absent !== null,
    keptBySource: card.source_id !== null,
    partedFrom: card.parted_from,
  };
}
