import type { Params } from '../../main/api/types.ts';
import { call } from '../api/client.ts';
import { bridge } from '../api/transport.ts';
import { showDialog } from '../ui/dialogs.ts';
import HostPicker from './HostPicker.vue';

/** Asks for paths on the host. There are none if the user cancels. */
export async function choosePaths(request: Params<'host.choose'>): Promise<string[]> {
  if (bridge) return call('host.choose', request);
  return (await showDialog<string[]>(HostPicker, { request })) ?? [];
}

export async function choosePath(request: Params<'host.choose'>): Promise<string | undefined> {
  return (await choosePaths(request)).at(0);
}
