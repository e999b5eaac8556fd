import { Router } from 'express';
import type { Host } from '../../registry/lpus/lpu';
import { doubtAbout, type HostDoubt } from '../../registry/lpus/hosts';
import type { Services } from '../../services';
import { limitOf } from '../../staff/user';
import { unchangedSinceOpened, type StoredValues } from '../edit-conflicts';
import { required } from '../fields';
import { readForm, submission } from '../form';
import { found, type Page } from '../page';
import { idIn } from '../urls';
import { defineView } from '../view';

const renderHost = defineView<{
  host: Host;
  stored: StoredValues;
  doubt: HostDoubt | undefined;
  /** The users and applications that are limited to it. */
  limited: { name: string; url: string }[];
}>('lpus/host');

const storedValues = ({ givenName }: Host): StoredValues => ({ name: givenName });

export function hostRoutes({ applications, lpus, tokens, users }: Services): Router {
  async function limitedTo({ id }: Host): Promise<{ name: string; url: string }[]> {
    const staff = (await users.list()).filter((user) => limitOf(user)?.includes(id));
    const clients = (await applications.list()).filter(({ hostIds }) => hostIds?.includes(id));
    return [
      ...staff.map((user) => ({ name: user.login, url: `/admin/users/${user.id}` })),
      ...clients.map((client) => ({ name: client.name, url: `/admin/applications/${client.id}` })),
    ];
  }

  const hostPage: Page = async (request, response) => {
    const index = await lpus.load();
    const host = found(index.hostById(idIn(request)));
    renderHost(response, host, {
      host,
      stored: storedValues(host),
      doubt: doubtAbout(index, host),
      limited: await limitedTo(host),
    });
  };

  const rename = submission(hostPage, async (request, response) => {
    const { id } = found((await lpus.load()).hostById(idIn(request)));
    const { name } = await readForm<{ name: string }>(response, [required('name')]);
    await lpus.renameHost(response.locals.actor, id, name, unchangedSinceOpened(response, storedValues));
    await tokens.referenceData.refresh();
    return [`/admin/lpus/hosts/${id}`, 'saved'];
  });

  return Router().get('/:id', hostPage).post('/:id', rename);
}
