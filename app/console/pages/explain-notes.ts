import type { Key } from '../../messages';
import type { Card } from '../../registry/cards/card';
import type { RuleContext } from '../../registry/rules/compare';
import {
  isPassport,
  isRepeatedDigit,
  looksLikeFiller,
  numberKey,
  NUMBER_KINDS,
  type NumberKind,
} from '../../registry/rules/numbers';
import { isChild } from '../../registry/rules/stand-ins';
import type { Explanation } from '../../tokens/explain';
import type { TokenRequest } from '../../tokens/request';

/** A rule that bore on the answer, and that the reason alone does not tell of. */
export interface Note {
  key: Key;
  /** The number that it is about. */
  kind?: NumberKind;
}

function notesOnNumbers({ offered }: TokenRequest, cards: readonly Card[], { common, today }: RuleContext): Note[] {
  return NUMBER_KINDS.flatMap((kind): Note[] => {
    const value = offered[kind];
    if (typeof value !== 'string') return [];
    const number = numberKey(kind, value);
    if (common.has(number)) return [{ key: 'explain.note.common', kind }];
    if (kind === 'document' && isRepeatedDigit(number)) return [{ key: 'explain.note.fillerDocument', kind }];
    if (looksLikeFiller(number)) return [{ key: 'explain.note.filler', kind }];
    const onChildsCard = cards.some((card) => card.numbers.includes(number) && isChild(card.birthday, today));
    return isPassport(number) && onChildsCard ? [{ key: 'explain.note.parentsPassport', kind }] : [];
  });
}

/** `cards` are those of the people found. */
export function notesOn(
  request: TokenRequest,
  { method, people, decision }: Explanation,
  cards: readonly Card[],
  context: RuleContext,
): Note[] {
  const reason = decision.refusal?.reason;
  const holdsBothNumbers = people.some(({ fits, differs }) =>
    [fits.includes('policy'), fits.includes('snils'), differs.includes('name'), differs.includes('birthday')].every(
      Boolean,
    ),
  );
  const cases: [applies: boolean, key: Key][] = [
    [reason === 'conflict' || people.some(({ inConflict }) => inConflict), 'explain.note.conflict'],
    [reason === 'deceased', 'explain.note.deceased'],
    [reason === 'ambiguous' && method === 'passport', 'explain.note.sharedDocument'],
    [reason === 'not_found' && holdsBothNumbers, 'explain.note.relative'],
  ];
  return [...notesOnNumbers(request, cards, context), ...cases.flatMap(([applies, key]) => (applies ? { key } : []))];
}
