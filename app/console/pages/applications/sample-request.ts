import type { Application, Method } from '../../../applications/application';
import type { Lpu } from '../../../registry/lpus/lpu';

/** In the order of preference for an example. */
const QUERIES: [Method, string][] = [
  ['policy', 'n_pol=POLICY&birthday=YYYY-MM-DD'],
  ['snils', 'snils=SNILS&birthday=YYYY-MM-DD'],
  ['mkab', 'mkab=CARD_GUID'],
  ['person', 'personguid=PERSON_GUID'],
  ['passport', 's_doc=SERIES&n_doc=NUMBER'],
  ['epgu', 'epgu=true&f=FAMILY&n=NAME&p=PATRONYMIC&snils=SNILS&birthday=YYYY-MM-DD'],
];

/** A curl line that the application's settings allow, with capitals where the patient's data go. */
export function sampleRequest(origin: string, application: Application, lpu: Lpu | undefined): string | undefined {
  const [, patient] = QUERIES.find(([method]) => application.methods.includes(method)) ?? [];
  if (patient === undefined) return undefined;
  const lpuGuid = lpu?.guid ?? 'LPU_GUID';
  const doctor = application.doctor === 'required' ? `&userLpu=${lpuGuid}&userGuid=DOCTOR_GUID&login=LOGIN` : '';
  return [
    `curl '${origin}/auth/${lpu?.mcod ?? lpuGuid}/token?${patient}${doctor}'`,
    ...(application.isDefault ? [] : [`-H 'ClientApplication: ${application.guid}'`]),
    ...(application.requiresSecret ? [`-H 'ClientSecret: SECRET'`] : []),
  ].join(' \\\n  ');
}
