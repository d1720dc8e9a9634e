// All that a built-in driver may import from the kernel.
export { SECTOR_BYTES } from '../media.ts';
export { hex } from '../text.ts';
export { AlertClass, Locus, SEVERITIES, type Severity } from './alert-codes.ts';
export type { BuiltInDriver, DriverEntries } from './built-in/driver.ts';
export type { GuestMemory, Os, Routines } from './built-in/os.ts';
export type { DriverFunction } from './calls/stubs.ts';
export * from './constants.ts';
export { DEVICE_TYPES, type DeviceType } from './devices/block-device.ts';
export * from './devices/completion.ts';
export * from './devices/ioctl-layouts.ts';
export { type Layout, layout, type StructOf } from './layout.ts';
export * from './structures.ts';
export type { Task } from './task.ts';
