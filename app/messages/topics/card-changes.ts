/** Why a clerk's change or decision was not taken, and what the staff log calls those that were. */
export const CARD_CHANGES = {
  'change.busy': [
    'Сейчас идёт загрузка реестра. Ничего не изменено; повторите через минуту',
    'An import is running. Nothing was changed; try again in a minute',
  ],
  'change.noSuchCard': ['Такой карты нет', 'There is no such card'],
  'change.guidTaken': ['Карта с таким GUID уже есть', 'A card with this GUID already exists'],
  'change.alreadyHasCard': [
    'У этого пациента уже есть карта в этом ЛПУ; найдите и исправьте её',
    'This patient already has a card in this ЛПУ; find it and correct it',
  ],
  'change.notTwoPeople': ['Для объединения нужны два разных пациента', 'A merge needs two different people'],
  'change.onlyCard': ['Это единственная карта пациента', "This is the person's only card"],
  'change.undoMergeFirst': [
    'Эту карту объединил с другими регистратор; сначала отмените то решение',
    'A clerk merged this card with others; undo that decision first',
  ],
  'change.beyondYourHosts': [
    'Это решение касается карт другого хоста. Его примет регистратор, которому доступен весь регион',
    "This decision reaches another host's cards. It is for a region-wide clerk to take",
  ],
  'change.patientChanged': [
    'Пока страница была открыта, на карте изменились имя или дата рождения. Ничего не записано; проверьте, тот ли это пациент',
    'The name or birthday on the card has changed since the page was opened. Nothing was recorded; check that this is the same patient',
  ],
  'change.questionChanged': [
    'Пока страница была открыта, карты изменились или вопрос уже решили. Ничего не записано; посмотрите ещё раз',
    'The cards have changed, or someone has decided, since the page was opened. Nothing was recorded; look again',
  ],
  'change.tooManyLinked': [
    'Общие GUID пациента или номера связывают между собой {cards} карт или больше. Ничего не изменено; проверьте столбец personguid или разделите файл',
    'Shared person GUIDs or numbers link {cards} cards or more to each other. Nothing was changed; check the personguid column, or divide the file',
  ],
  'change.noSuchDecision': ['Это решение уже отменено', 'This decision has already been undone'],

  'action.card.export': ['Выгрузка карт', 'Cards were exported'],
  'action.card.missing': ['Карта пропала из выгрузки', 'A card went missing'],
  'action.card.return': ['Карта вернулась', 'A card returned'],
  'action.card.replace': ['Карта заменена картой из МИС', "A card was replaced by the clinic's own"],
  'action.card.rewrite': ['В карту вписан другой пациент', 'Another patient was typed over a card'],
  'action.card.review': ['Переписанная карта проверена', 'A rewritten card was checked'],
  'action.person.split': ['Решено: разные люди', 'Decided: not the same person'],
  'action.person.undo': ['Решение отменено', 'A decision was undone'],
} as const;
