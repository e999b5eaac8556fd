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

  'lpu.gone': ['Такого ЛПУ нет', 'There is no such ЛПУ'],
  'host.gone': ['Такого хоста нет', 'There is no such host'],
  'lpu.guidTaken': ['ЛПУ с таким GUID уже есть', 'An ЛПУ with this GUID already exists'],
  'lpu.mcodTaken': ['ЛПУ с таким МКОД уже есть', 'An ЛПУ with this МКОД already exists'],
  'host.notAName': ['Такое название означает, что хоста нет', 'This name means that there is no host'],
  'host.nameTaken': [
    'Хост с таким названием уже есть. Чтобы объединить хосты, укажите его в каждом ЛПУ',
    'A host with this name already exists. To join the hosts, enter it for each ЛПУ',
  ],
  'host.several': [
    'так называются несколько хостов, различаясь регистром или пробелами; напишите название в точности или переименуйте один из них',
    'several hosts have this name but for case or spaces; write it exactly, or rename one of them',
  ],
  'lpu.mcodOfAnother': [
    'этот МКОД принадлежит ЛПУ с другим GUID; если GUID изменился, исправьте его в консоли',
    'this МКОД belongs to an ЛПУ with another GUID; if the GUID has changed, correct it in the console',
  ],
  'lpu.noCode': ['нужен GUID или МКОД', 'a GUID or a МКОД is needed'],
  'lpu.mcodIsFormer': [
    'это прежний МКОД этого ЛПУ; действующий код не изменён',
    'this is a former МКОД of this ЛПУ; its present code stays',
  ],
  'lpu.noName': ['название обязательно', 'a name is required'],
  'lpu.nameTooLong': ['название длиннее {max} символов', 'the name is longer than {max} characters'],
  'lpu.mcodTakenFrom': [
    'это прежний МКОД ЛПУ «{name}»; оно перестанет отвечать по этому коду',
    'this is a former МКОД of "{name}", which will stop answering to it',
  ],
  'lpu.formerMcod': ['Прежний МКОД', 'Former code'],
  'lpu.formerMcods': ['Прежние МКОД', 'Former codes'],
  'lpu.formerMcods.hint': [
    'ЛПУ отвечает и по этим кодам, пока вы их не уберёте или их не займёт другое ЛПУ.',
    'The clinic answers to these too, until you drop them or another clinic takes them.',
  ],
  'lpu.formerly': ['ранее {codes}', 'formerly {codes}'],
  'lpu.dropMcod': ['Убрать код {mcod}', 'Drop the code {mcod}'],
  'lpu.dropMcod.hint': [
    'Запросы и файлы с этим кодом будут отклоняться.',
    'Requests and files with this code will be refused.',
  ],
  'lpu.formerMcodDropped': ['Прежний код убран', 'The former code is dropped'],

  'host.name': ['Название хоста', 'Name of the host'],
  'host.name.hint': [
    'ЛПУ, ограничения и источник остаются у хоста. Замените название и в файле со списком ЛПУ',
    'The host keeps its clinics, limits and source. Change the name in your file of clinics too',
  ],
  'host.lpus': ['ЛПУ хоста', 'Its clinics'],
  'host.rename': ['Переименовать', 'Rename'],
  'host.empty': [
    'В хосте не осталось ЛПУ. Тем, кто им ограничен, он больше не даёт доступа ни к одному пациенту: укажите им другой хост.',
    'The host has no clinics left. It gives those who are limited to it no patients at all: give them another host.',
  ],
  'host.leftEmpty': [
    'в хосте «{name}» не останется ЛПУ; пользователи и приложения, ограниченные им, потеряют доступ к этим пациентам',
    'the host "{name}" is left with no ЛПУ; the users and applications that are limited to it lose these patients',
  ],
  'host.limited': ['Кто ограничен этим хостом', 'Who is limited to this host'],
  'host.noneLimited': ['Таких пользователей и приложений нет.', 'No user or application is.'],
  'hosts.doubtful': ['Проверьте названия этих хостов', 'Check the names of these hosts'],
  'host.doubt.namesake': [
    'Есть другой хост с таким названием, но в другом регистре или с другими пробелами. Они остаются разными: переименуйте один или перенесите его ЛПУ в другой',
    'Another host has this name in another case or spacing. The two stay apart: rename one, or move its ЛПУ to the other',
  ],
  'host.doubt.noName': [
    'Это название означает «хоста нет», но ЛПУ с ним уже пользуются картами друг друга. Переименуйте хост или, чтобы разделить их, оставьте поле хоста пустым',
    'This name means "no host", but the ЛПУ that have it already share their cards. Rename the host or, to part them, leave their host empty',
  ],
} as const;
