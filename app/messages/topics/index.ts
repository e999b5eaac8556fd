import { APPLICATIONS } from './applications';
import { CARD_CHANGES } from './card-changes';
import { CARD_PAGE } from './card-page';
import { CARD_VALUES } from './card-values';
import { AUDIT } from './audit';
import { COMMON } from './common';
import { CUTOVER } from './cutover';
import { DECISIONS } from './decisions';
import { EXPLAIN_NOTES } from './explain-notes';
import { FORMS } from './forms';
import { HISTORY } from './history';
import { IMPORT_CELLS } from './import-cells';
import { IMPORT_COLUMNS } from './import-columns';
import { IMPORT_FILES } from './import-files';
import { HOSTS } from './hosts';
import { IMPORT_REVERTS } from './import-reverts';
import { IMPORTS } from './imports';
import { KEYS } from './keys';
import { LAYOUT } from './layout';
import { PARSING } from './parsing';
import { REGISTRY } from './registry';
import { SOURCE_ERRORS } from './source-errors';
import { SOURCE_TROUBLES } from './source-troubles';
import { SOURCES } from './sources';
import { REVIEW_QUEUE } from './review-queue';
import { STAFF } from './staff';
import { STAFF_LOG } from './staff-log';

/** Each topic maps keys to pairs of Russian and English wordings, so that neither language can lack one. */
export const TOPICS = [
  APPLICATIONS,
  CARD_CHANGES,
  CARD_PAGE,
  CARD_VALUES,
  AUDIT,
  COMMON,
  CUTOVER,
  DECISIONS,
  EXPLAIN_NOTES,
  FORMS,
  HISTORY,
  IMPORT_CELLS,
  IMPORT_COLUMNS,
  IMPORT_FILES,
  HOSTS,
  IMPORT_REVERTS,
  IMPORTS,
  KEYS,
  LAYOUT,
  PARSING,
  REGISTRY,
  SOURCE_ERRORS,
  SOURCE_TROUBLES,
  SOURCES,
  REVIEW_QUEUE,
  STAFF,
  STAFF_LOG,
  // A new topic is a file in this folder and a line above.
] as const satisfies Record<string, readonly [ru: string, en: string]>[];
