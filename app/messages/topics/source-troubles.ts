/** Held changes, rows to correct, and the other reasons why a source that answers is not in order. */
export const SOURCE_TROUBLES = {
  'sources.held': ['Изменение ждёт решения', 'A held change'],
  'sources.held.count': [
    'Изменение в базе хоста затрагивает {cards|# карту|# карты|# карт} и задержано',
    "A change in the host's database would harm {cards|# card|# cards}, and is held",
  ],
  'sources.held.absent': [
    'в базе хоста нет {cards|# карты|# карт|# карт} (или у них другие GUID)',
    "{cards|# card is|# cards are} absent from the host's database, or there under another GUID",
  ],
  'sources.held.otherHuman': [
    'на {cards|# карте|# картах|# картах} теперь другой человек, и токен не получает ни один из двоих',
    '{cards|# card now has|# cards now have} another human, and neither of the two gets a token',
  ],
  'sources.held.noNumbers': [
    'у {cards|# карты|# карт|# карт} пропал полис, СНИЛС, документ или GUID пациента',
    '{cards|# card has|# cards have} lost the policy, СНИЛС, document or person GUID',
  ],
  'sources.held.othersNumbers': [
    'у {cards|# карты|# карт|# карт} появился чужой номер или другой GUID пациента',
    "{cards|# card has|# cards have} gained another patient's number, or another person GUID",
  ],
  'sources.held.noName': [
    'у {cards|# карты|# карт|# карт} пропала фамилия или имя',
    '{cards|# card has|# cards have} lost the family name or first name',
  ],
  'sources.held.changed': [
    'с тех пор как страница была открыта, изменение стало другим; посмотрите его ещё раз',
    'the change is no longer what the page showed; look it over again',
  ],
  'sources.accept.paused': [
    'Чтобы принять изменение, возобновите источник.',
    'To accept the change, resume the source.',
  ],
  'sources.remove.held': [
    'Задержанное изменение будет забыто: все карты останутся такими, как до него, и будут давать токены, даже если в базе хоста их уже нет или на них другие люди.',
    'The held change is forgotten with the source: every card stays as it was before it and gives tokens, even if the host no longer has it or has another human on it.',
  ],
  'sources.badKey': [
    'ключ длиннее {length} знаков или содержит нулевой байт',
    'the key is longer than {length} characters, or has a zero byte',
  ],
  'sources.cannotSearch': [
    'хост не может искать по дате рождения из-за одной из непринятых строк, поэтому вместо отказов сервис отвечает ошибкой 5097; исправьте эти строки',
    'one of the rejected rows keeps the host from searching by birthday, so requests get error 5097 in place of refusals; correct those rows',
  ],
  'sources.held.birthday': [
    'у {cards|# карты|# карт|# карт} другая дата рождения',
    '{cards|# card has|# cards have} another birthday',
  ],
  'sources.held.new': [
    'не принято новых карт: {cards}. Возможно, это база другого ЛПУ',
    "{cards|# new card is|# new cards are} not taken in, since this may be another clinic's database",
  ],
  'sources.held.hint': [
    'Такое изменение похоже на сбой, поэтому сервис отвечает так, как до него. Проверьте адрес базы и спросите ЛПУ. Когда база вернётся к прежнему виду, задержка снимется сама.',
    'A change this large looks like a fault, so requests get the answers from before it. Check the URL, and ask the clinic. If the database returns to what it was, the hold ends by itself.',
  ],
  'sources.held.before': ['У нас', 'We have'],
  'sources.held.after': ['В базе хоста', 'The host has'],
  'sources.held.nothing': ['такого ключа нет', 'no such key'],
  'sources.held.noNumber': ['номеров нет', 'no number'],
  'sources.held.review': ['Посмотреть все карты', 'Review all the cards'],
  'sources.held.none': ['Изменений, которые ждут решения, нет.', 'No change is being held.'],
  'sources.held.listing': [
    'Список появится, когда закончится обход.',
    'The list will be here when the sweep has ended.',
  ],
  'sources.accept': ['Принять изменение', 'Accept the change'],
  'sources.accept.hint': [
    'Карты станут такими, как в базе хоста. По пропавшим перестанут выдаваться токены; они не удаляются и заработают снова, если вернутся.',
    'The cards will say what the host says. Absent ones will get no more tokens; they are not deleted, and work again if they return.',
  ],
  'sources.accepted': [
    'Изменение принято; его запишет ближайший обход',
    'The change is accepted, and the next sweep takes it',
  ],

  'sources.mostlyRejected': [
    'обход не удался: не принято карт — {rejected} из {cards}. Причина у первой из них: {cause}',
    'the sweep has failed: {rejected} of {cards} cards were rejected. The first, because: {cause}',
  ],
  'sources.failing.hint': [
    'Сам хост отвечает. Посмотрите список ошибок ниже и проверьте, что источник читает нужную базу и верным запросом.',
    'The host itself answers. See the rows to correct below, and check that the source reads the right database, with the right query.',
  ],
  'sources.unserved.hint': [
    'Обход прошёл, но токен почти никто не получит: карт нет, почти все они закрыты, у большинства нет номера либо даты рождения или не читается полис. Проверьте базу и запрос.',
    'The sweep worked, but hardly anyone can get a token: there are no cards, nearly all are closed, or most lack a number or a birthday, or have a policy that cannot be read. Check the database and the query.',
  ],
  'sources.closedAtOnce': [
    'За один обход закрыто карт: {cards}. Если это ошибка, откройте их в базе хоста',
    "One sweep closed {cards|# card|# cards}. If that was a mistake, reopen them in the host's database",
  ],

  'menu.corrections': ['Ошибки в базах', 'To correct'],
  'sources.corrections.lead': [
    'Эти карты нужно исправить в системе самого ЛПУ. Исправленная карта уходит из списка при ближайшем обходе.',
    "These cards have to be corrected in the clinic's own system. A corrected card leaves the list at the next sweep.",
  ],
  'sources.corrections.none': ['Исправлять нечего.', 'There is nothing to correct.'],
  'sources.corrections.heading': ['Карты с ошибками: {cards}', 'Cards to correct: {cards}'],
  'sources.corrections.more': [
    'Здесь показаны первые; в файле есть все.',
    'These are the first; the file has them all.',
  ],
  'sources.flawed': ['С ошибкой в значении', 'With a bad value'],
  'sources.rejected.download': ['Скачать список для ЛПУ', 'Download the list for the clinic'],
  'sources.rejected.hint': [
    'Ключ — это номер карты в базе хоста; в системе СофТраст это MKABID.',
    "The key is the card's id in the host's database: MKABID, in SofTrust's system.",
  ],
  'sources.field': ['Поле', 'Field'],
  'sources.cause': ['Причина', 'Cause'],
  'sources.outcome': ['Что сделано', 'Outcome'],
  'sources.outcome.dropped': ['карта принята без этого значения', 'the card is taken without this value'],
  'sources.outcome.rejected': ['строка не принята', 'the row is rejected'],
  'sources.value.float': [
    'номер записан как дробное число или в виде 7,7E+15; храните его как текст и введите заново',
    'the number is written with a fraction or like 7,7E+15; store it as text, and enter it again',
  ],
  'sources.value.garbled': [
    'текст испорчен неверной кодировкой; введите его заново, а если так во всех картах, укажите кодировку в адресе источника: ?encoding=cp1251',
    "the text is garbled by a wrong encoding; enter it again, or if all cards are like this, name the encoding in the source's URL: ?encoding=cp1251",
  ],
  'sources.value.standInBirthday': [
    'дата рождения в будущем либо не позже 01.01.1900, поэтому по полису и СНИЛС пациент токена не получит',
    'the birthday is in the future or not after 1900-01-01, so the patient gets no token by policy or СНИЛС',
  ],
  'sources.otherHostsGuid': [
    'карта с таким GUID уже есть у хоста {host}',
    'the host {host} already has a card with this GUID',
  ],
  'sources.unreadableKeys': [
    'база хоста не может выдать карты по их ключам; выберите для key другой столбец',
    "the host's database cannot give the cards by their keys; choose another column for key",
  ],

  'sources.warn.noMkab': [
    'запрос не возвращает столбец mkab, поэтому в токенах будут GUID карт, которых система ЛПУ никогда не видела',
    "the query returns no column named mkab, so tokens will carry card GUIDs that the clinic's system has never seen",
  ],
  'sources.warn.notOurCards': [
    'в этой базе не те карты, которые мы знаем для хоста {host}: из {sought} наугад выбранных нашлось {found}; проверьте адрес',
    "this database's cards are not the ones that we know for {host}: of {sought} picked at random, it has {found}; check the URL",
  ],
  'sources.warn.otherHostsCards': [
    'похоже, это база другого хоста: из её первых {cards} карт {found} уже есть у хоста {host}; проверьте адрес',
    "this looks like another host's database: of its first {cards} cards, {host} already has {found}; check the URL",
  ],
  'sources.warn.noGuidIndex': [
    'на столбце {column} нет индекса, поэтому каждый запрос с неизвестным mkab заставит хост читать всю таблицу; попросите создать его',
    'the column {column} seems to have no index, so each request with an unknown mkab makes the host scan its whole table; ask for one',
  ],
} as const;
