import { linkedGroups } from '../../collections/graph';
import { indexBy } from '../../collections/group-by';
import { newGuid } from '../cards/card';
import type { RuleContext } from './compare';
import type { ClerkDecision } from './decisions';
import { isNumberLink, linksOf } from './links';
import type { CardChange } from './member';
import { isSoundNumber, type NumberKey } from './numbers';
import { plainNewPerson, regroup, type Regrouping } from './people';

/** What the edited cards are linked to. */
export interface Related {
  /** The other cards. One that is edited too, in a way that changes nobody's person, is here with its edit. */
  cards: CardChange[];
  decisions: ClerkDecision[];
  crowdedNames: ReadonlySet<string>;
}

/** Works out the people of each set of linked cards by itself, which keeps the rules' work small. */
export function regroupAll(
  groups: CardChange[][],
  { cards, decisions, crowdedNames }: Related,
  context: RuleContext,
): Regrouping[] {
  const naming = indexBy(decisions, (decision) => decision.cards.map(({ guid }) => guid));
  const decisionsOf = ({ after }: CardChange): ClerkDecision[] => naming.get(after.guid) ?? [];
  const isFollowed = (link: string): boolean =>
    isNumberLink(link) ? isSoundNumber(link as NumberKey, context.common) : !crowdedNames.has(link);
  const sets =
    cards.length + decisions.length === 0
      ? groups
      : linkedGroups([...groups.flat(), ...cards], (one) => [
          ...linksOf(one.after, context.today).filter(isFollowed),
          ...decisionsOf(one),
        ]);
  const reviewContext = { ...context, crowdedNames };
  return sets.map((set) => {
    const decided = decisions.length > 0 ? [...new Set(set.flatMap(decisionsOf))] : [];
    const placements = decided.length === 0 && plainNewPerson(set, context);
    return placements
      ? { placements, questions: [], joined: 0, parted: 0, conflicts: 0 }
      : regroup(set, decided, reviewContext, newGuid);
  });
}
