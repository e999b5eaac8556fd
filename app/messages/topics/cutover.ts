export const CUTOVER = {
  'answeredBy.vendor': ['поставщик', 'the vendor'],
  'answeredBy.ours': ['lpu-auth', 'lpu-auth'],

  'result.same': ['Совпало', 'The same'],
  'result.different_patient': ['Другой пациент', 'Another patient'],
  'result.only_ours': ['Выдали бы только мы', 'Only we would issue'],
  'result.only_vendor': ['Выдал только поставщик', 'Only the vendor issued'],
  'result.different_card': ['Другая карта', 'Another card'],
  'result.different_refusal': ['Другой отказ', 'Another refusal'],
  'result.not_compared': ['Не сравнено', 'Not compared'],

  'cause.unknown_application': ['Приложение не зарегистрировано', 'The application is not registered'],
  'cause.other_person': ['По нашему реестру это два разных человека', 'In our registry these are two people'],
  'cause.other_card': [
    'У пациента несколько карт, и мы выбрали другую',
    'The patient has several cards, and we chose another',
  ],
  'cause.unknown_guid': ['GUID из токена поставщика нам неизвестен', "We do not know the GUID in the vendor's token"],
  'cause.made_up': [
    'В нашем токене был бы придуманный нами GUID: загрузите настоящие GUID карт и пациентов',
    'Our token would carry a GUID that we made up: the real GUIDs of cards and people need importing',
  ],
  'cause.other_guid': [
    'Пациент тот же, но GUID пациента у нас другой: загрузите настоящие personguid или поищите дубль',
    'The patient is the same, but we have another person GUID: import the real ones, or look for a duplicate',
  ],
  'cause.vendor_unreadable': ['Токен поставщика не читается как JWT', "The vendor's token cannot be read as a JWT"],
  'cause.unavailable': ['Мы не смогли дать ответ', 'We could not work out an answer'],
  'cause.vendor_down': ['Поставщик недоступен', 'The vendor could not be reached'],
  'cause.vendor_slow': ['Поставщик не ответил за десять секунд', 'The vendor did not answer in ten seconds'],
  'cause.vendor_busy': ['Слишком много запросов ждали поставщика', 'Too many requests were waiting for the vendor'],
  'cause.vendor_too_large': ['Ответ поставщика слишком велик', "The vendor's answer was too large"],
  'cause.vendor_loop': ['VENDOR_URL ведёт обратно к нам', 'VENDOR_URL leads back to us'],
  'cause.vendor_error': ['Поставщик вернул не токен и не отказ', 'The vendor gave neither a token nor a refusal'],

  'cutover.hint': [
    'Пока хост не переключён на нас, его запросы уходят поставщику ({url}). Здесь видно, где мы ответили бы иначе.',
    'Until a host is switched to us, its requests go to the vendor ({url}). This page shows where we would have answered differently.',
  ],
  'cutover.off': [
    'VENDOR_URL не задан, и на все запросы отвечаем мы. Задайте его, чтобы сравнить наши ответы с ответами поставщика.',
    "VENDOR_URL is not set, so we answer every request. Set it to compare our answers with the vendor's.",
  ],
  'cutover.empty': [
    'За этот период сравнений не было. Они появятся, когда через нас пойдут запросы к поставщику.',
    'Nothing was compared in this period. Comparisons appear as requests pass through us to the vendor.',
  ],
  'cutover.skipped': [
    'Под нагрузкой пропущено без сравнения: {count|# запрос|# запроса|# запросов}.',
    'Skipped under load, and not compared: {count|# request|# requests}.',
  ],
  'cutover.chart': [
    'Совпадения (синие) и расхождения (оранжевые) по дням',
    'The same (blue) and different (orange), by day',
  ],
  'cutover.bar': [
    '{label} — совпало: {issued}, разошлось: {refused}',
    '{label}: {issued} the same, {refused} different',
  ],
  'cutover.look': ['Посмотреть', 'Look at them'],
  'cutover.backToAll': ['Все хосты', 'All hosts'],
  'cutover.causes': ['Причины расхождений', 'Causes of differences'],
  'cutover.cause': ['Причина', 'Cause'],
  'cutover.result': ['Итог', 'Result'],
  'cutover.vendorsRefusal': ['Отказ поставщика', "The vendor's refusal"],

  'cutover.hosts': ['Можно ли переключать?', 'Can it be switched?'],
  'cutover.host': ['Хост', 'Host'],
  'cutover.answeredBy': ['Отвечает', 'Who answers'],
  'cutover.compared': ['Сравнено', 'Compared'],
  'cutover.results': ['Итоги', 'Results'],
  'cutover.unknownLpus': ['Неизвестные ЛПУ', 'Unknown clinics'],
  'cutover.unknownLpus.hint': ['Переключаются только вместе со всеми', 'Switched only with all the others'],
  'cutover.everyHost': ['Все хосты и ЦОД', 'All hosts and the region'],
  'cutover.toUs': ['Переключить на нас', 'Switch to us'],
  'cutover.toVendor': ['Вернуть поставщику', 'Switch back to the vendor'],
  'cutover.allToUs': ['Переключить на нас всё', 'Switch everything to us'],
  'cutover.allToVendor': ['Вернуть поставщику всё', 'Switch everything back'],
  'cutover.allToVendor.hint': [
    'Поставщик снова будет отвечать за все хосты и за ЦОД.',
    'The vendor will again answer for every host, and for the region.',
  ],
  'cutover.anyway': ['Всё равно переключить', 'Switch anyway'],
  'cutover.switched.ours': ['{name}: теперь отвечаем мы', '{name}: we answer now'],
  'cutover.switched.vendor': ['{name}: теперь отвечает поставщик', '{name}: the vendor answers now'],
  'cutover.unconfirmed': [
    'Ничего не переключено: сначала прочтите это и подтвердите ещё раз',
    'Nothing was switched: read this first, and then confirm again',
  ],
  'cutover.risk.different_patient': [
    'В {count|# запросе|# запросах|# запросах} мы и поставщик выдали бы токены разным пациентам.',
    'In {count|# request|# requests} we and the vendor would give tokens for different patients.',
  ],
  'cutover.risk.only_ours': [
    'В {count|# запросе|# запросах|# запросах} мы выдали бы токен, а поставщик отказал.',
    'In {count|# request|# requests} we would give a token, and the vendor refused.',
  ],
  'cutover.risk.only_vendor': [
    'В {count|# запросе|# запросах|# запросах} мы отказали бы, а поставщик выдал токен.',
    'In {count|# request|# requests} we would refuse, and the vendor gave a token.',
  ],
  'cutover.risk.different_card': [
    'В {count|# запросе|# запросах|# запросах} мы выбрали бы другую карту пациента.',
    "In {count|# request|# requests} we would choose another of the patient's cards.",
  ],
  'cutover.risk.different_refusal': [
    'В {count|# запросе|# запросах|# запросах} мы отказали бы с другим кодом.',
    'In {count|# request|# requests} we would refuse with another code.',
  ],
  'cutover.risk.otherGuid': [
    'В {count|# запросе|# запросах|# запросах} GUID карты или пациента у нас не тот, что у поставщика: загрузите настоящие.',
    "In {count|# request|# requests} our GUID of the card or person is not the vendor's: the real ones need importing.",
  ],
  'cutover.risk.few': [
    'Сравнений мало: {count}, а нужно хотя бы {enough}.',
    'There are few comparisons: {count}, where {enough} is the least to go by.',
  ],
  'cutover.risk.fewOfAll': [
    'Меньше {enough} сравнений у {count|# хоста|# хостов|# хостов}, считая ЦОД.',
    'There are fewer than {enough} comparisons for {count|# host|# hosts}, counting the region as one.',
  ],

  'cutover.applications': ['Приложения, которых у нас нет', 'Applications that we lack'],
  'cutover.lpus': ['ЛПУ, которых у нас нет', 'Clinics that we lack'],
  'cutover.lpus.hint': [
    'Добавьте их или исправьте GUID и МКОД у имеющихся:',
    'Add them, or correct the GUID and МКОД of those that we have:',
  ],
  'cutover.lpuCode': ['GUID или МКОД', 'GUID or МКОД'],
  'cutover.tokens': ['Токенов поставщика', "The vendor's tokens"],
  'cutover.lastDay': ['Последний раз', 'Last seen'],
  'cutover.register': ['Зарегистрировать', 'Register'],
  'cutover.giveGuid': ['Отдать этот GUID приложению {name}', 'Give this GUID to {name}'],
  'cutover.giveGuid.hint': [
    'Нынешний GUID приложения {name} перестанет работать.',
    "{name}'s present GUID will stop working.",
  ],
  'cutover.registered': ['Приложение {name} теперь работает с этим GUID', 'The application {name} now has this GUID'],
  'cutover.alreadyRegistered': ['Это приложение уже зарегистрировано', 'This application is already registered'],

  'cutover.formats': ['Токены и отказы поставщика', "The vendor's tokens and refusals"],
  'cutover.noSamples': [
    'Через нас ещё не прошёл ни один ответ поставщика',
    'No answer of the vendor has passed through us yet',
  ],
  'cutover.key.right': [
    'Наш ключ подписи (JWT_SECRET) проверяет подписи поставщика.',
    "Our signing key (JWT_SECRET) verifies the vendor's signatures.",
  ],
  'cutover.key.wrong': [
    'Наш ключ подписи (JWT_SECRET) не проверяет подписи поставщика: сервисы, знающие только его ключ, не примут наши токены.',
    "Our signing key (JWT_SECRET) does not verify the vendor's signatures, so services that know only its key will refuse our tokens.",
  ],
  'cutover.key.unknown': [
    'С нынешним ключом подписи мы ещё не видели ни одного токена поставщика.',
    'We have seen no token of the vendor since our present key began to sign.',
  ],
  'cutover.part.proposed': [
    'предложено по {samples|# образцу|# образцам|# образцам}',
    'proposed from {samples|# sample|# samples}',
  ],
  'cutover.part.unseen': [
    'образцов ещё нет, эта часть остаётся прежней',
    'there are no samples yet, so this part stays as it is',
  ],
  'cutover.part.unknown': [
    'ни одно поле образцов целиком не равно известному нам GUID или коду, эта часть остаётся прежней',
    'no field of the samples is, as a whole, a GUID or code that we know, so this part stays as it is',
  ],
  'cutover.lifetime': [
    '{application}: токен поставщика живёт {vendor} с, а наш — {ours} с. Срок задаётся в настройках приложения.',
    "{application}: the vendor's token lives {vendor} s, and ours {ours} s. The lifetime is a setting of the application.",
  ],
  'cutover.issuer': [
    'У поставщика iss — «{issuer}». Наш задаётся в JWT_ISSUER.',
    'The vendor\'s iss is "{issuer}". Ours is set by JWT_ISSUER.',
  ],
  'cutover.answerFields': [
    'Вокруг токена у поставщика другие поля: {fields}. Макет их не меняет.',
    'The vendor has other fields around its token: {fields}. A layout does not change those.',
  ],
  'cutover.sameFields': ['Поля и их типы совпадают с нашими.', 'The fields and their types are the same as ours.'],
  'cutover.field': ['Поле', 'Field'],
  'cutover.where': ['Где', 'Where'],
  'cutover.vendorHas': ['У поставщика', 'The vendor has'],
  'cutover.weHave': ['У нас сейчас', 'We have now'],
  'cutover.unexplained': ['не объяснено', 'not explained'],
  'cutover.steady': [
    'Пока не менялось. Нужны запросы других пациентов, хостов, врачей и другие отказы; или впишите его в макет сами.',
    'It has not changed so far. Wait for other patients, hosts, doctors and refusals, or add it to the layout yourself.',
  ],
  'cutover.fits': ['сходится в {share} образцов', 'fits {share} of the samples'],
  'cutover.proposed': ['Предлагаемый макет', 'The proposed layout'],
  'cutover.proposed.hint': [
    'Необъяснённых полей в нём нет. Он сразу начнёт действовать для всех хостов, за которые отвечаем мы.',
    'It leaves out the fields that are not explained. It holds at once for every host that we answer for.',
  ],
  'cutover.default': ['Действует макет по умолчанию', 'The default layout is in use'],
  'cutover.current': ['Действующий макет', 'The layout in use'],
  'cutover.sample': ['Образец с вымышленными значениями', 'A sample with invented values'],
  'cutover.adopt': ['Принять макет', 'Adopt the layout'],
  'cutover.adopted': ['Макет принят', 'The layout is adopted'],
  'cutover.proposalChanged': [
    'Пока страница была открыта, предложение изменилось. Посмотрите новое',
    'The proposal changed while the page was open. Look at the new one',
  ],
  'cutover.reset': ['Вернуть макет по умолчанию', 'Go back to the default layout'],
  'cutover.reset.hint': [
    'Сервисы, которые читают поля нынешнего макета, перестанут их находить.',
    'Services that read the fields of the present layout will no longer find them.',
  ],
  'cutover.wasReset': ['Снова действует макет по умолчанию', 'The default layout is in use again'],

  'cutover.differences': ['Расхождения с поставщиком', 'Differences from the vendor'],
  'cutover.noDifferences': ['Таких расхождений нет.', 'There are no such differences.'],
  'cutover.vendorsAnswer': ['Ответ поставщика', "The vendor's answer"],
  'cutover.ourAnswer': ['Мы ответили бы', 'We would have answered'],
  'cutover.request': ['Запрос', 'The request'],
  'cutover.sameCause': ['Все с этой причиной', 'All with this cause'],
  'cutover.explain': ['«Почему отказ?» для этого пациента', '"Why refused?" for this patient'],
  'cutover.explain.hint': [
    'Номера из запроса не хранятся, поэтому «Почему отказ?» откроется с GUID пациента. Чтобы повторить сам запрос, замените GUID номерами.',
    'The request\'s numbers are not kept, so "Why refused?" opens with the patient\'s GUID. To repeat the request itself, type the numbers in its place.',
  ],
} as const;
