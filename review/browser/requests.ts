import { type Packet, unpack } from '../planes.ts';

type Query = Readonly<Record<string, string | number>>;

/** Relative to the page, whose path holds the token. */
export const addressOf = (name: string, query: Query): string =>
  `${name}?${new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]))}`;

async function send(address: string, signal: AbortSignal | undefined, body?: object): Promise<Response> {
  const posted = body && {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  };
  const response = await fetch(address, { ...posted, signal: signal ?? null }).catch(() => {
    signal?.throwIfAborted();
    throw new Error('airlock review does not answer. Is it still running?');
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const get = async <Reply>(name: string, query: Query = {}, signal?: AbortSignal): Promise<Reply> =>
  (await send(addressOf(name, query), signal)).json();

export const post = async <Reply>(name: string, body: object): Promise<Reply> =>
  (await send(name, undefined, body)).json();

export const getPlanes = async <Facts>(name: string, query: Query, signal: AbortSignal): Promise<Packet<Facts>> =>
  unpack(await (await send(addressOf(name, query), signal)).arrayBuffer());

export const postForPlanes = async <Facts>(name: string, body: object, signal: AbortSignal): Promise<Packet<Facts>> =>
  unpack(await (await send(name, signal, body)).arrayBuffer());
