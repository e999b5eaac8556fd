import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.raw(`
    create table lpus (
      id integer generated always as identity primary key,
      guid uuid not null constraint lpus_guid unique,
      mcod text collate "C" constraint lpus_mcod unique,
      name text not null,
      -- Null for an ЛПУ that is a host of its own.
      host text
    );
    create trigger touch_directory after insert or update or delete on lpus execute function touch_directory();

    -- A person is the cards that share a person_guid. Each value is kept as typed and, in a *_key column, normalised.
    -- Keys compare byte by byte, so that nothing depends on the database's locale.
    create table cards (
      guid uuid constraint cards_guid primary key,
      person_guid uuid not null,
      -- No foreign key: an ЛПУ is never removed, and checking each row would slow a large import by a tenth.
      lpu_id integer not null,
      birthday date not null,
      -- The person GUID that a file last gave. It differs from person_guid after a clerk's merge or split.
      stated_person_guid uuid,
      updated_at timestamptz not null default now(),
      closed_by text check (closed_by in ('import', 'console')),
      family_key text collate "C",
      name_key text collate "C",
      patronymic_key text collate "C",
      policy_key text collate "C",
      enp_key text collate "C",
      snils_key text collate "C",
      document_key text collate "C",
      family text,
      name text,
      patronymic text,
      s_pol text,
      n_pol text,
      enp text,
      snils text,
      s_doc text,
      n_doc text
    );
    create index cards_person on cards (person_guid);
    create index cards_lpu on cards (lpu_id, closed_by);
    create index cards_policy on cards (policy_key) where policy_key is not null;
    create index cards_enp on cards (enp_key) where enp_key is not null;
    create index cards_snils on cards (snils_key) where snils_key is not null;
    create index cards_document on cards (document_key) where document_key is not null;
    create index cards_moved on cards (stated_person_guid) where stated_person_guid <> person_guid;
    create index cards_name on cards (
      coalesce(family_key, name_key), coalesce(name_key, ''), coalesce(patronymic_key, '')
    );

    -- A merged person's GUID keeps working. person_guid is always a current one, never another merged one.
    create table merged_people (
      guid uuid primary key,
      person_guid uuid not null check (person_guid <> guid),
      -- The cards that it had, so that undoing a wrong merge gives the GUID back to its owner.
      card_guids uuid[] not null
    );
    create index on merged_people (person_guid);
  `);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`drop table merged_people, cards, lpus`);
}
