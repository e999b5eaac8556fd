/** What "Why refused?" says of the rules that a reason alone does not explain. */
export const EXPLAIN_NOTES = {
  'explain.beyondYourHosts': [
    'вам доступны только ЛПУ ваших хостов; остальное разберёт регистратор всего региона',
    "you can check only your own hosts' clinics; the rest is for a region-wide clerk",
  ],
  'explain.nobodyHere': [
    'В ваших хостах такого номера нет ни на одной карте.',
    'No card in your hosts has this number.',
  ],
  'explain.notLookedFor': ['По такому номеру никого не ищут.', 'Nobody is looked for by such a number.'],
  'explain.note.common': [
    '{number}: этот номер стоит на картах с более чем десятью датами рождения. Это заглушка, по ней никого не найти. Впишите в карту настоящий номер.',
    "{number}: this number is on cards with more than ten birthdays. It is a filler, and finds nobody. Put the patient's real number on the card.",
  ],
  'explain.note.fillerDocument': [
    '{number}: номер из одной повторяющейся цифры — заглушка, по ней никого не найти. Впишите в карту настоящий документ.',
    "{number}: a number of one repeated digit is a filler, and finds nobody. Put the patient's real document on the card.",
  ],
  'explain.note.filler': [
    '{number}: номер похож на заглушку. По нему находят, только если он во всём регионе подходит одному пациенту; другой номер в запросе важнее.',
    '{number}: the number looks like a filler. It finds someone only if it fits one patient in the whole region, and gives way to another number in the request.',
  ],
  'explain.note.parentsPassport': [
    'Этот паспорт вписан в карту ребёнка младше 14 лет, то есть принадлежит родителю. Карту ребёнка он не открывает: ребёнку нужен его полис или СНИЛС, а родителю — своя карта.',
    "This passport is on the card of a child under 14, so it is a parent's. It does not open the child's card: the child needs their own policy or SNILS, and the parent a card of their own.",
  ],
  'explain.note.conflict': [
    'Карты этого пациента так расходятся, что могут принадлежать разным людям. Пока регистратор не решит, каждая карта отвечает только за себя, а токены по GUID пациента и токены ЦОД не выдаются.',
    "This patient's cards differ so much that they may be two people's. Until a clerk decides, each card answers only for itself, and there are no tokens by person GUID or for the whole region.",
  ],
  'explain.note.deceased': [
    'Дата смерти на любой из карт закрывает их все. Самому пациенту отвечают, что карта закрыта.',
    "A date of death on any of the patient's cards closes them all. The patient is told only that the card is closed.",
  ],
  'explain.note.sharedDocument': [
    'Этот документ вписан в карты разных людей, поэтому не открывает ни одну. Уберите его из чужой карты.',
    'This document is on the cards of different people, so it opens none of them. Remove it from the card where it does not belong.',
  ],
  'explain.note.relative': [
    'Полис и СНИЛС стоят на карте с другими именем и датой рождения. Так бывает с картой ребёнка, в которую вписали документы матери.',
    "The policy and SNILS are on a card with another first name and birthday, as when a baby's card has the mother's documents.",
  ],
} as const;
