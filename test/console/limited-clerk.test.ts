import { expect } from 'chai';
import { cardUrl, guidOn, signedInAt, useDesk } from '../support/desk';
import { importFile } from '../support/imports';
import { A, A2, B, MAN, WOMAN } from '../support/people';
import { BRANCH, card, CLINIC, HOSPITAL, person } from '../support/sample';

describe('a clerk who is limited to one host', () => {
  let service, regionWide, clerk;
  useDesk(async (...given) => {
    [service, regionWide] = given;
    clerk = await signedInAt(service, 'registrar', A);
  });

  const optionsOf = (page, name) =>
    page
      .$(`#${name} option`)
      .toArray()
      .map(({ attribs }) => attribs.value)
      .filter(Boolean);

  it("learns which clinics hold a patient's other cards, and is offered no decision about them", async () => {
    await service.load(
      [1, A, { ...MAN, personguid: person(1) }],
      [2, B, { ...WOMAN, personguid: person(1) }],
      [3, A, WOMAN],
    );
    const page = await clerk.open(cardUrl(1));
    expect(page.texts('.elsewhere')).to.eql(['There are also cards in other hosts: Заречная районная больница.']);
    expect(page.text).to.contain('It waits in the queue for a region-wide clerk');
    expect(page.texts('main button')).to.eql(['Close the card']);
    const attempts = [
      await clerk.postForm(`${cardUrl(1)}/move-out`),
      await clerk.postForm('/admin/duplicates/merge', { into: card(1), from: card(3), checked: 'true' }),
    ];
    for (const { problems } of attempts) expect(problems[0]).to.contain('for a region-wide clerk');
    expect((await regionWide.open('/admin/duplicates?kind=conflict')).texts('.question')).to.have.length(1);
  });

  it("gives another host's patient a card here, but cannot claim their GUID for a stand-in", async () => {
    await service.load([1, B, { ...MAN, personguid: person(1) }]);
    const add = (values) =>
      clerk.postForm('/admin/cards/new', { ...values, lpu: A, personguid: person(1), checked: 'true' });
    const standIn = await add({ family: 'Неизвестный', birthday: '1900-01-01', n_pol: '7304918' });
    expect(standIn.errors.personguid).to.contain('for a region-wide clerk');
    const added = await add(MAN);
    expect(await service.ask({ personguid: person(1) })).to.equal(guidOn(added));
  });

  it('is offered only their own ЛПУ, starting with the one in which they last worked', async () => {
    const explain = await clerk.open('/admin/explain');
    expect([optionsOf(explain, 'lpuId'), explain.form().values.lpuId]).to.eql([[CLINIC, BRANCH], CLINIC]);
    expect(optionsOf(explain, 'userLpu')).to.include(HOSPITAL);
    for (const lpuId of [B, 'cod']) expect((await explain.press('Check', { lpuId })).errors).to.have.keys('lpuId');
    await explain.press('Check', { lpuId: A2 });
    const form = await clerk.open('/admin/cards/new');
    expect(form.form().values.lpu).to.equal(BRANCH);
    expect((await form.press('Save', { ...MAN, lpu: B })).errors).to.have.keys('lpu');
  });
});

describe('choosing among a thousand ЛПУ', () => {
  let service, clerk;
  useDesk(async (...given) => {
    [service, clerk] = given;
    const rows = Array.from({ length: 1000 }, (_, at) => `${600001 + at};Поликлиника «Ромашка» № ${at + 1}`);
    await importFile(service, ['mcod;name', ...rows].join('\n'), {}, 'lpus');
  });

  it('is typing a code or some words of the name, with suggestions', async () => {
    const form = await clerk.open('/admin/cards/new');
    expect(form.$(`#${form.$('input#lpu').attr('list')} option[value=600007]`).text()).to.contain('№ 7 ');
    expect((await form.press('Save', { ...MAN, lpu: 'ромашка' })).errors.lpu).to.contain('Several clinics fit (1000)');
    expect((await form.press('Save', { ...MAN, lpu: '60100' })).errors).to.have.keys('lpu');
    const added = await form.press('Save', { ...MAN, lpu: 'ромашка 7' });
    expect(await service.asks(MAN, '600007')).to.equal(guidOn(added));

    const editing = await added.follow('Correct');
    expect([editing.form().values.lpu, editing.texts('#lpu-hint')]).to.eql(['600007', ['Поликлиника «Ромашка» № 7']]);
    expect((await editing.press('Save')).notice).to.equal('The changes are saved');
    expect((await clerk.send('get', '/admin/cards', { lpu: 'ромашка 7' })).rows()).to.have.length(1);
    const question = { lpuId: 'ромашка 7', n_pol: MAN.enp, birthday: MAN.birthday };
    expect((await clerk.send('get', '/admin/explain', question)).notice).to.equal('A token would be issued');
  });
});
