import { WHOLE_REGION } from '../../app/access/scope';
import { enpCheckDigit } from '../../app/identifiers/policy';
import { snilsCheckDigits } from '../../app/identifiers/snils';
import { TESTER } from './database';
import { addCards, typedCard } from './imports';
import { card } from './sample';
import { startService } from './service';

/** Two hosts. The first has a second ЛПУ. */
export const [A, A2, B] = ['500101', '500102', '0500201'];

/** Invented numbers whose check digits hold. */
export function enp(number) {
  const digits = `50999700${String(number).padStart(7, '0')}`;
  return digits + enpCheckDigit(digits);
}
export function snils(number) {
  const digits = `9104${String(number).padStart(5, '0')}`;
  return digits + snilsCheckDigits(digits);
}

const human = (number, family, name, patronymic, birthday) => ({
  family,
  name,
  patronymic,
  birthday,
  enp: enp(number),
  snils: snils(number),
});
export const MAN = human(1, 'Громов', 'Илья', 'Олегович', '1971-03-04');
export const WOMAN = human(2, 'Лесная', 'Нина', 'Юрьевна', '1988-11-12');
export const THIRD = human(3, 'Шаров', 'Глеб', 'Ильич', '1960-07-08');

export const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);

/** Removes every card and all that follows from them, which is much quicker than a new database. */
export const emptyRegistry = (service) =>
  service.sql(
    `delete from cards; delete from card_numbers; delete from common_numbers; delete from person_aliases;
     delete from review_items; delete from decisions; delete from former_people; delete from pending_closings;
     delete from throttle_counters`,
  );

/** A service with ЛПУ and no cards, and short words for what tests of who is who keep doing. */
export async function startRegistry(settings = {}) {
  const service = await startService(settings, 'lpus');
  return { ...service, ...registryOf(service) };
}

export function registryOf(service) {
  const stored = (number) => typedCard(service, card(number));
  /** The token's card or person, or else the reason in the history. */
  async function ask(query, lpu = A) {
    const { claims } = await service.token(query, { lpu });
    return claims ? (claims.Patient.Mkab ?? claims.Patient.PersonGuid) : (await service.lastRow()).reason;
  }
  return {
    ask,
    stored,
    /** Asks with the patient's own policy and birthday. */
    asks: ({ enp: n_pol, birthday }, lpu = A) => ask({ n_pol, birthday }, lpu),
    /** Imports one file. Each row is `[card number, ЛПУ, values]`. */
    load: (...rows) =>
      addCards(
        service,
        rows.map(([number, lpu, values]) => ({ ...(number ? { mkab: card(number) } : {}), lpu, ...values })),
      ),
    personOf: async (number) => (await stored(number)).person,
    merge: (into, from) => service.decisions.merge(WHOLE_REGION, TESTER, card(into), card(from)),
    /** Undoes the latest decision about the card. */
    async undo(number) {
      const [latest] = await service.decisions.about(WHOLE_REGION, [card(number)]);
      await service.decisions.undo(WHOLE_REGION, TESTER, latest.id);
    },
    queue: () => service.reviewQueue.list(WHOLE_REGION, undefined, 0, 100),
  };
}
