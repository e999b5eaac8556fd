/** A card's page and form, beyond the names of its fields. */
export const CARD_PAGE = {
  'cards.start': [
    'Введите фамилию с датой рождения или любой номер пациента либо выберите ЛПУ. Каждый поиск записывается в журнал.',
    "Type a family name with a birthday, or any of the patient's numbers, or choose a clinic. Every search is logged.",
  ],
  'lpuField.hint': ['Часть названия или МКОД', 'Part of the name, or the code'],
  'lpuField.several': [
    'подходят несколько ЛПУ ({count}), например: {names}. Уточните название или введите МКОД',
    'several clinics fit ({count}), such as: {names}. Type more of the name, or the code',
  ],

  'status.missing': ['пропала', 'missing'],
  'status.replaced': ['заменена', 'replaced'],
  'status.rewritten': ['переписана', 'typed over'],
  'status.reverted': ['отменена', 'reverted'],
  'status.deceased': ['дата смерти', 'deceased'],
  'status.conflict': ['противоречие', 'conflict'],
  'card.absent.missing': [
    'Карта пропала из выгрузки или базы своего хоста. Пока она не вернётся, токены по ней не выдаются.',
    "The card has gone from its host's export or database. It gives no tokens until it returns.",
  ],
  'card.absent.replaced': [
    'Эту карту заменила карта из МИС. Прежний GUID продолжает работать.',
    "The clinic's own card has replaced this one. The old GUID keeps working.",
  ],
  'card.absent.rewritten': [
    'В эту карту вписали другого пациента, и он получил карту с новым GUID. По этой токены не выдаются.',
    'Another patient was typed over this card, and got a card with a new GUID. This one gives no tokens.',
  ],
  'card.wasRewritten': [
    'Сохранено. Теперь это карта другого человека: паспорт, GUID пациента, дата смерти и объединения прежнего к нему не перешли',
    "Saved. The card is now another person's, who has not inherited the former's passport, person GUID, death or merges",
  ],
  'card.absent.reverted': [
    'Загрузка, добавившая эту карту, отменена. Токены по ней не выдаются.',
    'The import that added this card was reverted. It gives no tokens.',
  ],
  'card.successor': ['Открыть новую карту', 'Open the new card'],
  'card.madeUp': ['Создан нами: МИС такого GUID не знает', "We made it up: the clinic's system does not know it"],
  'card.closesOn': ['Будет закрыта', 'Closes on'],
  'card.statedPerson': ['GUID пациента в самой карте', 'Person GUID that the card states'],
  'number.filler': ['заглушка', 'filler'],
  'number.parentsPassport': ['паспорт родителя: по нему не войти', "a parent's passport: finds nobody here"],
  'number.checkDigit': ['не сходится контрольная сумма', 'wrong check digit'],

  'card.corrections': ['Исправлено регистратором', 'Corrected by a clerk'],
  'card.stated': ['В файле или при заведении', 'In the file, or as first entered'],
  'card.corrected': ['Действует', 'In force'],
  'card.edit.hint': [
    'Исправление действует всякий раз, когда файл или база хоста дают исправленное значение. Другое их значение вступает в силу.',
    "A correction applies whenever a file or the host's database gives the value that it corrected. Any other value of theirs is taken.",
  ],
  'card.moreNumbers': ['Ещё номера', 'More numbers'],
  'card.copy.hint': [
    'Данные взяты из карты: {name}. Если оставить их, карта достанется тому же пациенту; если вписать другого человека, будет заведён новый.',
    'The data come from the card of {name}. Left as they are, they give that patient another card. Typed over with someone else, they make a new patient.',
  ],
  'card.addedApart': [
    'Карта заведена на другого пациента: данные отличаются от исходной карты',
    'The card is added as another person, since its data differ from the original card',
  ],
  'card.personDiffers': [
    'Этот GUID принадлежит пациенту с другими данными. Если это разные люди, очистите поле, иначе один получит доступ к картам другого.',
    "This GUID is that of a person whose data differ. If they are two people, empty the field, or each will get into the other's cards.",
  ],

  'card.refusals': ['Последние отказы', 'Recent refusals'],
  'card.refusals.empty': ['Отказов не было.', 'There have been no refusals.'],
  'card.refusals.times': ['всего {times|# раз|# раза|# раз}', '{times|# time|# times} in all'],
  'card.recent.empty': ['Ни один запрос ещё не нашёл этого пациента.', 'No request has found this patient yet.'],
  'card.advice': ['Что делать', 'What to do'],
  'reason.only_number': ['Номер верный, но пациент не найден', 'The number fits, but nobody was found'],
  'advice.only_number': [
    'Скорее всего, не совпали дата рождения или имя. Сверьте их с документами и исправьте карту либо подскажите пациенту, что вводить.',
    'Most likely the birthday or name did not fit. Compare them with the documents, and correct the card or tell the patient what to enter.',
  ],

  'card.elsewhere': ['Есть карты и в других хостах: {names}.', 'There are also cards in other hosts: {names}.'],
  'card.forRegion': [
    'Объединить или отделить такие карты и отметить смерть может регистратор, которому доступен весь регион.',
    'Merging or parting such cards, and entering a death, is for a region-wide clerk.',
  ],
  'card.questions': ['Ждут решения', 'Waiting for a decision'],
  'card.waitsForRegion': [
    'Вопрос об этом пациенте касается другого хоста. Он стоит в очереди у регистратора, которому доступен весь регион.',
    'A question about this patient reaches into another host. It waits in the queue for a region-wide clerk.',
  ],
  'card.merged': [
    'Эту карту присоединил регистратор. Если она чужая, отмените его решение ниже.',
    "A clerk has merged this card. If it is someone else's, undo that decision below.",
  ],
  'card.decisions': ['Решения регистраторов', "Clerks' decisions"],
  decision: ['Решение', 'Decision'],
  'decision.same': ['Один человек', 'The same person'],
  'decision.not_same': ['Разные люди', 'Not the same person'],
  'decision.split': ['Карта отделена', 'A card was moved out'],
  'decision.overruled': ['заменено более поздним', 'overruled by a later one'],
  'decision.forRegion': [
    'Касается другого хоста: отменит регистратор всего региона',
    'Reaches into another host: for a region-wide clerk to undo',
  ],
  'decision.undo': ['Отменить', 'Undo'],
  'decision.undo.merge': [
    'Карты и GUID вернутся к тем пациентам, у которых были до решения.',
    'The cards and GUIDs go back to the people who had them before the decision.',
  ],
  'decision.undo.parting': [
    'Карты снова станут одним пациентом, если это следует из их данных, или вопрос вернётся в очередь.',
    'The cards become one person again if their data say so, or else the question returns to the queue.',
  ],
  'decision.undone': ['Решение отменено', 'The decision is undone'],

  'death.enter': ['Пациент умер', 'The patient has died'],
  'death.enter.hint': [
    'Токены перестанут выдаваться по всем картам пациента, в том числе будущим.',
    "All the patient's cards stop giving tokens, later ones too.",
  ],
  'death.enter.submit': ['Отметить смерть', 'Enter the death'],
  'death.overrule': ['Пациент жив', 'The patient is alive'],
  'death.overrule.hint': [
    'Дата смерти перестанет действовать, даже если следующая выгрузка её повторит.',
    'The date of death stops counting, even if the next export repeats it.',
  ],
  'death.overrule.submit': ['Отменить отметку о смерти', 'Overrule the death'],
  'death.grounds': ['Основание', 'Grounds'],
  'death.impossible': [
    'дата смерти не может быть в будущем или раньше рождения',
    'a date of death cannot be in the future or before the birthday',
  ],
  'death.entered': ['Смерть отмечена', 'The death is entered'],
  'death.overruled': ['Отметка о смерти отменена', 'The death is overruled'],
} as const;
