/** The clerks' queue, and merging by hand. */
export const REVIEW_QUEUE = {
  'duplicates.hint': [
    'Один это человек или двое? Сначала идут противоречия, затем те, кому уже отказали. Решение можно отменить в карте.',
    "Is it one person or two? Conflicts come first, then those who were refused. A decision can be undone on the card's page.",
  ],
  'duplicates.empty': [
    'Вопросов нет. Новые появятся здесь после загрузки или правки карт.',
    'Nothing waits for a decision. New questions appear here when cards are imported or changed.',
  ],
  'queue.emptyKind': [
    'Таких вопросов нет. Посмотрите другие виды.',
    'There is no question of this kind. Look at the other kinds.',
  ],
  'queue.limited': [
    'Вопросы, которые касаются других хостов, решает регистратор всего региона; здесь их нет.',
    'Questions that reach into another host are for a region-wide clerk, and are not listed here.',
  ],
  'queue.question': ['Один человек или двое?', 'One person or two?'],
  'queue.gone': [
    'Этого вопроса нет в вашей очереди: он решён, снят после правки карт или ждёт регистратора всего региона.',
    'This question is not in your queue: it was decided, or the cards have changed, or it is for a region-wide clerk.',
  ],
  'queue.back': ['К очереди', 'Back to the queue'],
  'queue.why': ['Причина', 'Why it is listed'],
  'queue.kind.conflict': ['Противоречие', 'Conflict'],
  'queue.kind.rewritten': ['Карта переписана', 'Rewritten card'],
  'queue.kind.shared_number': ['Общий номер', 'Shared number'],
  'queue.kind.same_name': ['Полные тёзки', 'Same name and birthday'],
  'queue.kind.two_cards': ['Две карты в одном ЛПУ', 'Two cards in one clinic'],
  'queue.why.conflict': [
    'Карты числятся за одним пациентом, но их данные расходятся. Если это опечатка или неверный GUID пациента, исправьте карту.',
    'The cards count as one person, but their data differ. If that is a typing mistake or a wrong person GUID, correct the card.',
  ],
  'queue.why.rewritten': [
    'В карте теперь другой человек. Исправления, дата смерти и объединения, внесённые для прежнего, к нему не относятся.',
    'The card is now about another person. The corrections, death and merges that were entered for the former one do not apply.',
  ],
  'queue.stillClosed': [
    'Регистратор закрыл карту ещё для прежнего пациента. Если новому она нужна, откройте её.',
    'A clerk closed the card for its former patient. If the new one should get tokens, reopen it.',
  ],
  'queue.checked': ['Проверено', 'I have checked it'],
  'queue.decided.checked': ['Записано: карта проверена', 'Recorded: the card has been checked'],
  'queue.why.shared_number': [
    'У двух пациентов один номер: человек заведён дважды, опечатка или ребёнок с документами матери.',
    "Two people have one number: someone entered twice, a typing mistake, or a child with the mother's documents.",
  ],
  'queue.why.same_name': [
    'У двух пациентов одинаковые ФИО и дата рождения, а общих номеров нет.',
    'Two people have the same full name and birthday, and no number in common.',
  ],
  'queue.why.two_cards': [
    'У пациента две открытые карты в одном ЛПУ. Если одна лишняя, закройте её.',
    'One person has two open cards in one clinic. If one of them is spare, close it.',
  ],
  'queue.refused': ['Пациенту отказали {time}', 'A patient was refused on {time}'],
  'queue.notRefused': ['Пока вопрос в очереди, отказов не было', 'No refusal since it was listed'],
  'queue.same': ['Один человек', 'The same person'],
  'queue.not_same': ['Разные люди', 'Not the same'],
  'queue.decided.same': ['Записано: это один человек', 'Recorded: they are the same person'],
  'queue.decided.not_same': ['Записано: это разные люди', 'Recorded: they are not the same person'],

  'compare.left': ['Первый', 'First'],
  'compare.right': ['Второй', 'Second'],
  'compare.document': ['Документ', 'Document'],
  'compare.differs': ['отличается', 'differs'],
  'compare.shared': ['общий', 'shared'],
  'compare.unsound': ['заглушка', 'filler'],
  'difference.birthday': ['дата рождения', 'birthday'],
  'difference.firstName': ['имя', 'first name'],
  'difference.snils': ['СНИЛС', 'SNILS'],
  'difference.enp': ['ЕНП', 'unified policy'],
  'difference.familyAndPatronymic': ['фамилия и отчество', 'family name and patronymic'],

  merge: ['Объединение пациентов', 'Merge two people'],
  'merge.hint': [
    'Все карты перейдут к одному пациенту. Прежний GUID второго продолжит работать.',
    "All the cards go to one person. The other's GUID keeps working.",
  ],
  'merge.into': ['Остаётся', 'Stays'],
  'merge.from': ['Присоединяется', 'Joins'],
  'merge.start': ['Найти и объединить двух пациентов', 'Find and merge two people'],
  'merge.choose': ['Выбрать', 'Choose'],
  'merge.choose.into': ['Выберите, кто остаётся', 'Choose who stays'],
  'merge.choose.from': ['Выберите, кто присоединяется', 'Choose who joins'],
  'merge.noneFound': [
    'Других пациентов не найдено. Попробуйте начало фамилии или номер.',
    'Nobody else was found. Try the start of the family name, or a number.',
  ],
  'merge.differ': [
    'Не совпадают: {fields}. Если это разные люди, один получит доступ к картам другого.',
    "These differ: {fields}. If they are two people, each will get into the other's cards.",
  ],
  'merge.checked': ['Документы сверены: это один человек', 'I have checked the documents: this is one person'],
  'merge.submit': ['Объединить', 'Merge'],
  'merge.done': ['Пациенты объединены', 'The people are merged'],

  'merge.nobody': ['Нет ни карты, ни пациента с таким GUID', 'No card or person has this GUID'],
  'merge.onePerson': ['Это уже один и тот же пациент', 'These are already one person'],
  'merge.unchecked': [
    'Данные расходятся. Подтвердите, что сверили документы',
    'The data differ. Confirm that you have checked the documents',
  ],
} as const;
