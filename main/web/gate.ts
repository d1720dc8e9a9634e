import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export type Verdict =
  { readonly url: URL } | { readonly status: 400 | 401 | 403; readonly reason: string };

/**
 * Admits requests to the web host. The token comes in the query or as the path's first part, and
 * never in a cookie, which a browser would hand to every other port of this host.
 */
export class Gate {
  readonly token = randomBytes(24).toString('hex');

  /** An admitted request's URL comes back without the token in its path. */
  check({ headers, url: target = '', method }: IncomingMessage): Verdict {
    // Any port will do, so that an SSH tunnel works; a name that DNS could rebind will not.
    if (!/^(127\.0\.0\.1|localhost)(:\d{1,5})?$/.test(headers.host ?? '')) {
      return { status: 403, reason: 'Provo answers only at 127.0.0.1 and localhost.' };
    }
    const origin = `http://${headers.host ?? ''}`;
    const mustName = headers.upgrade !== undefined || !['GET', 'HEAD'].includes(method ?? '');
    if (headers.origin === undefined ? mustName : headers.origin !== origin) {
      return { status: 403, reason: 'Provo answers only its own page.' };
    }
    if (!target.startsWith('/') || !URL.canParse(origin + target)) {
      return { status: 400, reason: 'That is not an address.' };
    }
    const url = new URL(origin + target);
    const [, first, ...rest] = url.pathname.split('/');
    if (this.isToken(first)) url.pathname = rest.join('/');
    else if (!this.isToken(url.searchParams.get('token') ?? '')) {
      return { status: 401, reason: 'Open the whole address that Provo printed, with its token.' };
    }
    return { url };
  }

  private isToken(text: string): boolean {
    const [given, token] = [Buffer.from(text), Buffer.from(this.token)];
    return given.length === token.length && timingSafeEqual(given, token);
  }
}
