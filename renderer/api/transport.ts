import type { Bridge, Incoming, Request } from '../../main/api/types.ts';

const RECONNECT_DELAY_MS = 2000;

/** Only the desktop app has it. */
export const bridge = (window as { provo?: Bridge }).provo;

export interface Receiver {
  receive(message: Incoming): void;
  setConnected(connected: boolean): void;
}

/** An address on the web host, with the token that it wants. */
export function hostUrl(path: string, query: Record<string, string> = {}): string {
  const token = new URLSearchParams(location.search).get('token') ?? '';
  return `${location.origin}/${path}?${new URLSearchParams({ ...query, token }).toString()}`;
}

function connectSocket(receiver: Receiver): (request: Request) => void {
  let socket: WebSocket;
  const open = (): void => {
    socket = new WebSocket(hostUrl('api').replace('http', 'ws'));
    socket.onopen = () => receiver.setConnected(true);
    socket.onmessage = ({ data }) => receiver.receive(JSON.parse(data as string) as Incoming);
    socket.onclose = () => {
      receiver.setConnected(false);
      setTimeout(open, RECONNECT_DELAY_MS);
    };
  };
  open();
  return (request) => socket.send(JSON.stringify(request));
}

/** Returns the function that sends a request. */
export function connect(receiver: Receiver): (request: Request) => void {
  if (!bridge) return connectSocket(receiver);
  bridge.listen((message) => receiver.receive(message));
  receiver.setConnected(true);
  // Going through JSON strips Vue's proxies, which the bridge cannot copy.
  return (request) => bridge.post(JSON.parse(JSON.stringify(request)) as Request);
}
