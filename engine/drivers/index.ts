import type { BuiltInDriver } from '../kernel/driver-api.ts';
import { ideDriver } from './ide/driver.ts';

export const BUILT_IN_DRIVERS: readonly BuiltInDriver[] = [ideDriver];
