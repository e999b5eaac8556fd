import type { Knex } from 'knex';

declare module 'knex/types/tables' {
  interface Tables {
    form_submissions: { key: string; next_url: string | null; updated_at: Date };
  }
}

export interface EarlierSubmission {
  /** Where it led; `null` while it is being handled, or if it was cut off. */
  nextUrl: string | null;
  /** Since it began, or since it finished. */
  ageSeconds: number;
}

/** Remembers which forms have been sent, for every node alike. */
export interface FormSubmissions {
  /** True for exactly one of the callers with this key, until that one releases it. */
  claim(key: string): Promise<boolean>;
  find(key: string): Promise<EarlierSubmission | undefined>;
  finish(key: string, nextUrl: string): Promise<unknown>;
  release(key: string): Promise<unknown>;
  forgetExpired: () => Promise<unknown>;
}

export function createFormSubmissions(db: Knex): FormSubmissions {
  return {
    async claim(key) {
      const inserted = await db('form_submissions').insert({ key }, 'key').onConflict('key').ignore();
      return inserted.length > 0;
    },

    async find(key) {
      const [earlier] = await db('form_submissions')
        .where({ key })
        .select<EarlierSubmission[]>(
          'next_url as nextUrl',
          db.raw('extract(epoch from now() - updated_at)::float8 as "ageSeconds"'),
        );
      return earlier;
    },

    finish: (key, nextUrl) =>
      db('form_submissions').where({ key }).update({ next_url: nextUrl, updated_at: db.fn.now() }),
    release: (key) => db('form_submissions').where({ key }).delete(),

    // No session lasts a day, and a form cannot be sent without its session.
    forgetExpired: () => db('form_submissions').where('updated_at', '<', db.raw(`now() - interval '1 day'`)).delete(),
  };
}
