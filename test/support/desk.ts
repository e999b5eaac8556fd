import { perSuite } from './cleanup';
import { signedIn } from './console';
import { TESTER } from './database';
import { emptyRegistry, startRegistry } from './people';
import { card } from './sample';

export const cardUrl = (number) => `/admin/cards/${card(number)}`;
/** The GUID of the card whose page this is. */
export const guidOn = (page) => page.path.split('/').at(-1);

/** Signs in a user who is limited to the host of an ЛПУ. */
export async function signedInAt(service, role, lpu, login = `${role}-${lpu}`) {
  const staff = await signedIn(service, role, login);
  await service.users.change(TESTER, staff.user.id, { host_ids: [(await service.lpus.load()).findHost(lpu).id] });
  return staff;
}

/** Gives a `describe` one service and a region-wide clerk, with an empty registry before each test. */
export function useDesk(receive) {
  let service;
  perSuite(async () => {
    service = await startRegistry();
    await receive(service, await signedIn(service, 'registrar'));
  });
  beforeEach(() => emptyRegistry(service));
}
