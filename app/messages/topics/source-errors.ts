export const SOURCE_ERRORS = {
  'sources.notAUrl': [
    'ожидается адрес вида sqlserver://пользователь@сервер:порт/база, postgres://… или mysql://…; особые символы пароля в нём кодируются через %',
    'expected a URL such as sqlserver://user@server:port/database, postgres://… or mysql://…; percent-encode special characters in its password',
  ],
  'sources.incompleteUrl': [
    'в адресе должны быть пользователь, сервер и база данных',
    'the URL must name a user, a server and a database',
  ],
  'sources.microsoftServerName': [
    'экземпляр SQL Server указывается в адресе не через обратную косую черту, а так: sqlserver://пользователь@сервер/база?instance=SQLEXPRESS; порт пишется через двоеточие, а не через запятую',
    'name an instance of SQL Server without a backslash, as in the URL sqlserver://user@server/database?instance=SQLEXPRESS; a port follows a colon, not a comma',
  ],
  'sources.unknownOption': [
    'после ? допустимы только sslmode=disable, require или verify-full; encrypt, trustServerCertificate и legacyTls со значением true или false; для SQL Server — instance=ИМЯ и applicationIntent=ReadOnly; для PostgreSQL и MySQL — encoding=cp1251, koi8-r, cp866 или utf8',
    'the only options of the URL are sslmode=disable, require or verify-full; encrypt, trustServerCertificate and legacyTls as true or false; for SQL Server, instance=NAME and applicationIntent=ReadOnly; and for PostgreSQL and MySQL, encoding=cp1251, koi8-r, cp866 or utf8',
  ],
  'sources.retypePassword': [
    'для другого сервера или пользователя введите пароль заново',
    'type the password again for another server or user',
  ],
  'sources.presetOrQuery': [
    'нужно одно из двух: готовая настройка или свой запрос',
    'give either a preset or a query, and not both',
  ],
  'sources.notOneSelect': [
    'запрос должен быть одним оператором SELECT, который только читает',
    'the query must be one SELECT that only reads',
  ],
  'sources.number': ['ожидается число от {min} до {max}', 'expected a number from {min} to {max}'],
  'sources.foreignLpu': ['это ЛПУ относится к другому хосту', 'that ЛПУ belongs to another host'],
  'sources.noLpus': [
    'у хоста не осталось ЛПУ, и карты некуда отнести',
    'the host has no ЛПУ left for its cards to go to',
  ],
  'sources.exists': ['у хоста {host} уже есть источник', 'the host {host} already has a source'],

  'sources.failure.timeout': [
    'база хоста не ответила вовремя ({detail})',
    "the host's database did not answer in time ({detail})",
  ],
  'sources.failure.login': [
    'база хоста отказала во входе: {detail}',
    "the host's database refused the login: {detail}",
  ],
  'sources.failure.unreachable': [
    'нет связи с базой хоста: {detail}',
    "the connection to the host's database failed: {detail}",
  ],
  'sources.failure.query': ['база хоста отклонила запрос: {detail}', "the host's database refused the query: {detail}"],
  'sources.failure.value': [
    'база хоста не смогла обработать одно из значений: {detail}',
    "the host's database could not handle a value: {detail}",
  ],
  'sources.failure.lock': [
    'таблицы хоста заблокированы другой программой: {detail}',
    "the host's tables are locked by another program: {detail}",
  ],
  'sources.queryOutsideEncoding': [
    'в запросе есть символ, которого нет в кодировке {encoding}',
    'the query has a character that the encoding {encoding} lacks',
  ],
  'sources.valueOutsideEncoding': [
    'в значении есть символ, которого нет в кодировке {encoding}',
    'a value has a character that the encoding {encoding} lacks',
  ],

  'sources.advice.database': [
    'проверьте имя базы в адресе и то, что учётной записи дан доступ к этой базе',
    "check the database's name in the URL, and that the account has been given access to that database",
  ],
  'sources.advice.encoding': [
    'база создана как SQL_ASCII и не знает своей кодировки; укажите её в адресе, например ?encoding=cp1251',
    'the database is SQL_ASCII and does not know its own encoding; name it in the URL, as in ?encoding=cp1251',
  ],
  'sources.advice.browser': [
    'порт экземпляра сообщает служба SQL Server Browser (UDP 1434); проверьте её и имя экземпляра либо укажите в адресе сам порт',
    "an instance's port is asked of SQL Server Browser (UDP 1434); check that service and the instance's name, or put the port itself in the URL",
  ],
  'sources.advice.legacyTls': [
    'похоже, сервер знает только устаревшие версии TLS или шифры; обновите его или добавьте к адресу ?legacyTls=true',
    'the server seems to have only old TLS versions or ciphers; update it, or add ?legacyTls=true to the URL',
  ],
  'sources.advice.untrusted': [
    'сертификат сервера выдан не тем, кому мы доверяем; укажите файл его удостоверяющего центра в NODE_EXTRA_CA_CERTS и перезапустите сервис либо шифруйте без проверки: ?sslmode=require',
    "the server's certificate is not from an authority that we trust; name that authority's file in NODE_EXTRA_CA_CERTS and restart the service, or encrypt without the check by ?sslmode=require",
  ],
  'sources.advice.otherName': [
    'сертификат сервера выдан на другое имя; укажите в адресе имя из сертификата или попросите сертификат на это имя или IP-адрес',
    "the server's certificate is for another name; put that name in the URL, or ask for a certificate for this name or IP address",
  ],
  'sources.advice.outOfDate': [
    'срок действия сертификата сервера истёк или ещё не начался; проверьте наши часы или попросите новый сертификат',
    "the server's certificate has expired or is not yet valid; check our clock, or ask for a new certificate",
  ],

  'sources.noColumn': ['запрос не возвращает столбец {names}', 'the query returns no column named {names}'],
  'sources.twoColumns': ['запрос возвращает два столбца для поля {field}', 'the query returns two columns for {field}'],
  'sources.crowdedKey': [
    'у одного ключа {rows} строк или больше; ключ должен означать одну карту',
    'one key has {rows} rows or more; a key must stand for one card',
  ],
  'sources.interrupted': [
    'чтение прервано: источник изменён или удалён, либо сервис останавливается',
    'the reading was interrupted: the source was changed or removed, or the service is stopping',
  ],
  'sources.ourFault': [
    'обход не удался из-за сбоя в самом сервисе; подробности в его журнале',
    "the sweep failed for a fault of our own; the service's log has the details",
  ],

  'sources.severalGuids': [
    'в строках одного ключа разные GUID карты',
    'the rows of one key give different GUIDs for the card',
  ],
  'sources.sharedGuid': ['такой же GUID у карты с ключом {key}', 'the card with the key {key} has the same GUID'],

  'sources.warn.canWrite': [
    'эта учётная запись может изменять данные хоста; попросите оставить ей только SELECT',
    "this account can write to the host's database; ask for one that has only SELECT",
  ],
  'sources.warn.notEncrypted': [
    'соединение не шифруется; если сервер поддерживает TLS, добавьте к адресу ?sslmode=require',
    'the connection is not encrypted; if the server has TLS, add ?sslmode=require to the URL',
  ],
  'sources.warn.empty': ['запрос не вернул ни одной карты', 'the query returns no card'],
  'sources.warn.noKey': [
    'у некоторых строк пустой ключ, и они не читаются',
    'some rows have a null key, and are never read',
  ],
  'sources.warn.ignored': [
    'эти столбцы не относятся к карте и пропускаются: {names}',
    'these columns are no field of a card, and are ignored: {names}',
  ],
  'sources.warn.noClosed': [
    'запрос не возвращает столбец closed, поэтому закрытые карты будут считаться открытыми',
    'the query returns no column named closed, so closed cards will count as open',
  ],
  'sources.warn.slowSearch': [
    'поиск по дате рождения занял {ms} мс, а запрос токена ждёт не дольше секунды; поможет индекс по дате рождения',
    'a search by birthday took {ms} ms, and a token request waits one second at most; an index on the birthday would help',
  ],
} as const;
