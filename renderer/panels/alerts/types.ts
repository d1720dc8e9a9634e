import type { Params, Result } from '../../../main/api/types.ts';

export type Alert = Result<'alerts.page'>[number];
export type Filter = Params<'alerts.overview'>;
export type Overview = Result<'alerts.overview'>;
export type Severity = Alert['severity'];
