export const KEYS = {
  'keys.hint': [
    'Новый ключ публикуется заранее, а прежний проверяет свои токены, пока они не истекут. Открытые ключи ES256:',
    'A new key is published ahead, and an old one verifies its tokens until they expire. The public ES256 keys:',
  ],
  'key.kid': ['Ключ', 'Key'],
  'key.algorithm': ['Алгоритм', 'Algorithm'],
  'key.algorithm.hint': [
    'Для HS256 проверяющим сервисам нужен сам секрет, для ES256 — нет',
    'With HS256 a verifying service needs the secret itself, and with ES256 it does not',
  ],
  'key.signsFrom': ['Подписывает с', 'Signs from'],
  'key.fromSetting': ['из JWT_SECRET', 'from JWT_SECRET'],
  'key.published': ['опубликован', 'published'],
  'key.signing': ['подписывает', 'signing'],
  'key.verifying': ['только проверяет', 'only verifying'],
  'key.expired': ['истёк', 'expired'],
  'key.withdrawn': ['отозван', 'withdrawn'],
  'key.rotate': ['Сменить ключ', 'Rotate the key'],
  'key.delay': ['Начать подписывать через, секунд', 'Start signing in, seconds'],
  'key.delay.hint': [
    'За это время проверяющие сервисы должны получить новый ключ',
    'Verifying services must get the new key within this time',
  ],
  'key.rotated': ['Новый ключ опубликован', 'The new key is published'],
  'key.reveal': ['Показать секрет', 'Show the secret'],
  'key.revealed': [
    'Секрет HS256: ключом служат байты этого текста в UTF-8',
    'The HS256 secret: the UTF-8 bytes of this text are the key',
  ],
  'key.withdraw': ['Отозвать', 'Withdraw'],
  'key.withdraw.hint': [
    'На случай утечки. Его токены сразу станут неактивны; если он подписывал, его заменит новый.',
    'For a leak. Its tokens become inactive at once; if it was signing, a new key takes over.',
  ],
  'key.wasWithdrawn': ['Ключ отозван', 'The key is withdrawn'],

  'key.revealedInBase64': [
    'Секрет HS256 в Base64: раскодируйте его, чтобы получить ключ',
    'The HS256 secret in Base64: decode it to get the key',
  ],
  'key.noSuchKey': ['Такого действующего ключа нет', 'There is no such key in use'],
  'key.notShared': [
    'Ключ ES256 не выгружается: его открытая часть опубликована в /.well-known/jwks.json',
    'An ES256 key is never exported: its public half is at /.well-known/jwks.json',
  ],
} as const;
