import type { Application, DoctorSetting, Method } from '../../../applications/application';
import type { Risk } from '../../../applications/risks';
import type { HistoryRow } from '../../../history/entry';
import type { Counts } from '../../../history/statistics';
import type { Host } from '../../../registry/lpus/lpu';
import type { StoredValues } from '../../edit-conflicts';
import { defineView } from '../../view';

/** An application without the hashes of its secrets. */
type ShownApplication = Omit<Application, 'secrets'> & { secrets: { id: number; createdAt: string }[] };

/** What holds where an application has no value of its own. */
interface Defaults {
  defaultLifetime: number;
  limits: { perIdentifier: number; perAddress: number };
}

interface FormModel extends Defaults {
  /** `undefined` for a new application. */
  id: number | undefined;
  stored: StoredValues;
  methods: readonly Method[];
  doctorSettings: readonly DoctorSetting[];
}

interface ApplicationModel extends Defaults {
  application: ShownApplication;
  hosts: Host[] | undefined;
  risks: Risk[];
  use: Counts;
  recent: HistoryRow[];
  sample: string | undefined;
}

export const renderList = defineView<{
  applications: { application: ShownApplication; hosts: Host[] | undefined; use: Counts }[];
}>('applications/list');
export const renderForm = defineView<FormModel>('applications/form');
export const renderApplication = defineView<ApplicationModel>('applications/show');

export function shown(application: Application): ShownApplication {
  return { ...application, secrets: application.secrets.map(({ id, createdAt }) => ({ id, createdAt })) };
}
