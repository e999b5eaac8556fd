export const HOSTS = {
  'user.hosts': ['Хосты', 'Hosts'],
  'application.hosts': ['Хосты', 'Hosts'],
  'hostLimit.all': ['Весь регион', 'The whole region'],
  'limit.hint': [
    'Только пациенты этих хостов. По одному в строке: название хоста либо МКОД или GUID любого его ЛПУ. Без списка — весь регион; чтобы снять ограничение, введите all',
    "Only these hosts' patients. One a line: a host's name, or the code or GUID of any of its clinics. With no list, the whole region; to lift a limit, enter all",
  ],
  'limit.emptyHost': ['{name} (нет ЛПУ)', '{name} (no clinics)'],
  'limit.unknownHost': ['нет ни хоста, ни ЛПУ «{text}»', 'there is no host or ЛПУ "{text}"'],
  'limit.severalHosts': [
    'под «{text}» подходят несколько хостов; укажите МКОД или GUID одного из ЛПУ',
    'several hosts fit "{text}"; give the МКОД or GUID of one of its ЛПУ',
  ],
  'limit.allAlone': [
    'all снимает ограничение и не сочетается с хостами',
    '"all" lifts the limit, and cannot go with hosts',
  ],
  'limit.cleared': [
    'укажите хосты или, чтобы открыть весь регион, введите all',
    'name some hosts or, to open the whole region, enter all',
  ],
  'limit.admin': [
    'администратор всегда работает со всем регионом',
    'an administrator always works with the whole region, and cannot be limited to hosts',
  ],
} as const;
