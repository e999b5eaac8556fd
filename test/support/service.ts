import { WHOLE_REGION } from '../../app/access/scope';
import { readConfig } from '../../app/config';
import { open, serve } from '../../app/lifecycle';
import { createLogger } from '../../app/logging/logger';
import { defer } from './cleanup';
import { clientOf } from './client';
import { newDatabase, sql, TESTER } from './database';

/** The real app in this process, on a database of its own unless the settings name one. */
export async function startService(settings = {}, template?) {
  const env = { PORT: '0', ...(settings.DATABASE_URL ? {} : await newDatabase(template)), ...settings };
  const logs = [];
  const opened = await open(readConfig(env), createLogger('info', { write: (line) => logs.push(line) }));
  const serving = await serve(opened).catch(async (error) => {
    await opened.close();
    throw error;
  });
  let stopped;
  const stop = () => (stopped ??= serving.stop().then(() => opened.close()));
  defer(stop);

  const { services } = opened;
  return {
    ...services,
    ...clientOf(serving.url),
    ...{ services, env, logs, stop },
    sql: (text, values?) => sql(env.DATABASE_URL, text, values),
    lastRow: async () => (await services.history.find(WHOLE_REGION, {}, { order: 'desc', limit: 1 }))[0],

    /** Registers an application, and returns it with a secret. */
    async application(chosen = {}) {
      const added = await services.applications.add(TESTER, { name: 'Portal', ...chosen });
      return { ...added, secret: await services.applications.addSecret(TESTER, added.id) };
    },

    async configure(name, chosen) {
      await services.applications.change(TESTER, (await services.applications.find(name)).id, chosen);
      await services.tokens.referenceData.refresh();
    },
  };
}
