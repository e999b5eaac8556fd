// What the tests need to know of fixtures/lpus.csv and fixtures/cards.csv, in which everyone is invented.

export const CLINIC = '1dadf64c-f34a-4023-98a6-3e7b7be4f243';
export const BRANCH = 'aaaaaaaa-0000-4000-8000-000000000002';
export const HOSPITAL = 'aaaaaaaa-0000-4000-8000-000000000003';
export const DOCTOR_DESK = '16fb1e9e-4232-41b5-b708-887c40d5aee9';

export const card = (number) =>
  number === 1 ? 'cd36c154-d7f4-44e2-87ee-b31915d2d075' : `cccccccc-0000-4000-8000-${String(number).padStart(12, '0')}`;
export const person = (number) => `bbbbbbbb-0000-4000-8000-${String(number).padStart(12, '0')}`;

/** Has card 1, in the clinic. */
export const SEMYONOV = { n_pol: '5099990000000011', birthday: '1983-05-02' };
export const WRONG_BIRTHDAY = { ...SEMYONOV, birthday: '1983-05-03' };
/** Has card 2 in the branch, with this old policy, and card 3 in the hospital. */
export const PETROVA = { s_pol: 'ВМ', n_pol: '012345', birthday: '1981-04-01' };
/** Has only the closed card 4. */
export const CLOSED = { n_pol: '5099990000000037', birthday: '1955-07-16' };
/** Have cards 8 and 9. */
export const TWINS = { n_pol: '5099990000000060', birthday: '2024-02-29' };
export const DOCTOR = { login: 'hirurg', userLpu: CLINIC, userGuid: 'ffffffff-ffff-ffff-ffff-ffffffff' };
