import { callbackify } from 'node:util';
import connectPgSimple from 'connect-pg-simple';
import session, { type SessionData } from 'express-session';
import type { Knex } from 'knex';
import type { Pool } from 'pg';
import { withClient } from '../../db/sql';

declare module 'express-session' {
  interface SessionData {
    /** True once the session has had a row, which must then never be inserted again. */
    stored: boolean;
  }
}

export interface Sessions {
  store: session.Store;
  /** Resolves to false if the session had already ended. */
  end(id: string): Promise<boolean>;
  forgetExpired: () => Promise<unknown>;
}

function createStore(db: Knex): session.Store {
  const update = callbackify(async (sid: string, data: SessionData) => {
    await db('staff_sessions')
      .where({ sid })
      .where('expire', '>=', db.fn.now())
      .update({ sess: data, expire: new Date(Date.now() + (data.cookie.maxAge ?? 0)) });
  });

  /** The library saves by upsert, so a request still in flight would bring back a session that has been signed out. */
  class Store extends connectPgSimple(session) {
    override get(sid: string, done: (error: unknown, data?: SessionData | null) => void): void {
      super.get(sid, (error, data) => done(error, data && { ...data, stored: true }));
    }

    override set(sid: string, data: SessionData, done: (error?: unknown) => void = () => undefined): void {
      if (data.stored) update(sid, data, done);
      else super.set(sid, Object.assign(data, { stored: true }), done);
    }
  }

  // The store needs only `query` of a pool, so it can share the console's.
  const pool = { query: (sql: string, values: unknown[]) => withClient(db, (client) => client.query(sql, values)) };
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- see above.
  return new Store({ pool: pool as Pool, tableName: 'staff_sessions', pruneSessionInterval: false });
}

export function createSessions(db: Knex): Sessions {
  return {
    store: createStore(db),
    end: async (sid) => (await db('staff_sessions').where({ sid }).delete()) > 0,
    forgetExpired: async () => db('staff_sessions').where('expire', '<', db.fn.now()).delete(),
  };
}
