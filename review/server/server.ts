import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { inWords } from '../faults.ts';
import type { Content } from './pictures.ts';

/** Undefined is a 404. `signal` says that the browser no longer waits for the answer. */
export type Route = (query: URLSearchParams, body: unknown, signal: AbortSignal) => Promise<Content | undefined>;
/** By method and name, as in `GET values`. */
export type Routes = ReadonlyMap<string, Route>;

const LARGEST_BODY = 1024 * 1024;
const FORESEEN = ['ConfigError', 'StepError', 'SyntaxError', 'DicomError', 'CodecError'];
const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'Cache-Control': 'no-store',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

type Reply = Content & { readonly status: number };

const refusal = (status: number, body: string): Reply => ({ status, type: 'text/plain; charset=utf-8', body });

async function answer(request: IncomingMessage, routes: Routes, token: Buffer, signal: AbortSignal): Promise<Reply> {
  const { method, headers, url = '' } = request;
  // Guards against DNS rebinding: any other host name means that a foreign site resolved its name to this machine.
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? ''))
    return refusal(403, 'The host is not this machine.');
  if ((headers.origin !== undefined || method !== 'GET') && headers.origin !== `http://${headers.host}`)
    return refusal(403, 'The request comes from another page.');
  const [, given = '', name = '', query] = /^\/([^/]*)\/([^?]*)(\?.*)?$/.exec(url) ?? [];
  if (Buffer.byteLength(given) !== token.length || !timingSafeEqual(Buffer.from(given), token))
    return refusal(403, 'Open the address that airlock review printed, with its token.');
  if (method === 'POST' && !(Number(headers['content-length']) <= LARGEST_BODY))
    return refusal(413, 'The request is too long, or does not state its length.');
  try {
    const body = method === 'POST' ? await json(request) : undefined;
    const content = await routes.get(`${method} ${name}`)?.(new URLSearchParams(query), body, signal);
    return content ? { status: 200, ...content } : refusal(404, 'There is no such thing.');
  } catch (error) {
    return refusal(FORESEEN.includes((error as Error).name) ? 400 : 500, inWords(error));
  }
}

/** Serves on loopback. The token is the first part of every path, so no cookie shares it with other local ports. */
export async function serve(routes: Routes, port = 0): Promise<{ url: string; close(): void }> {
  const token = randomBytes(24).toString('base64url');
  const server = createServer(async (request, response) => {
    const waiting = new AbortController();
    response.once('close', () => waiting.abort());
    const { status, type, body } = await answer(request, routes, Buffer.from(token), waiting.signal);
    response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch(({ code }) => {
    throw new ConfigError(`Port ${port} cannot be used (${code}). Choose another, or leave --port out.`);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`,
    close: () => server.close().closeAllConnections(),
  };
}
