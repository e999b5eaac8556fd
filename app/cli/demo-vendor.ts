import { LIVE_LPU } from '../demo/clinic';
import { SHOWCASE, VENDOR_EXAMPLE } from '../demo/registry';
import { demoRequests, type DemoRequest } from '../demo/requests';
import { UNKNOWN_TO_US, type DemoVendor } from '../demo/vendor';
import type { Services } from '../services';
import { signingKey } from '../tokens/keys/key';

const REQUESTS = 700;

/** At the first start it sends some traffic through us, so that the page has something to show. Returns the greeting. */
export async function tryDemoVendor(services: Services, vendor: DemoVendor, url: string): Promise<string> {
  const { clock, cutover, tokens } = services;
  const { keys, lpus } = await tokens.referenceData.refresh();
  const key = signingKey(keys, Date.now());
  if (key?.algorithm === 'HS256') vendor.key = key.signWith;

  async function send(
    { lpuId = 'cod', query }: Pick<DemoRequest, 'lpuId' | 'query'>,
    application?: string,
  ): Promise<void> {
    const given = Object.entries(query).map(([name, value = '']): [string, string] => [name, value]);
    const headers = application ? { ClientApplication: application } : undefined;
    await (await fetch(`${url}/auth/${lpuId}/token?${new URLSearchParams(given).toString()}`, { headers })).text();
  }

  if ((await cutover.results.find({}, { order: 'asc', limit: 1 })).length === 0) {
    const liveHost = lpus.findHost(LIVE_LPU.guid);
    if (liveHost) await cutover.switchTo({ source: 'service', name: 'demo' }, lpus, String(liveHost.id), 'ours');
    for (const request of demoRequests(new Date(), clock).slice(-REQUESTS))
      await send(request, request.query.userGuid && VENDOR_EXAMPLE.application);
    const { ordinary, twin, otherTwin } = SHOWCASE;
    const query = { n_pol: ordinary.enp, birthday: ordinary.birthday };
    await send({ lpuId: '500101', query }, UNKNOWN_TO_US.application);
    await send({ lpuId: UNKNOWN_TO_US.lpu, query });
    const { family: f, name: n, patronymic: p, enp: n_pol, birthday } = otherTwin;
    await send({ lpuId: twin.lpu, query: { epgu: 'true', f, n, p, n_pol, birthday } });
    await cutover.idle();
  }
  return `\nAn invented vendor answers until you switch a host to us. See where it differs at ${url}/admin/cutover`;
}
