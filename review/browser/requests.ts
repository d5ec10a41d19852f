type Query = Readonly<Record<string, string | number>>;

/** Relative to the page, whose path holds the token. */
export const addressOf = (name: string, query: Query): string =>
  `${name}?${new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]))}`;

async function send<Reply>(address: string, options?: RequestInit): Promise<Reply> {
  const response = await fetch(address, options).catch(() => {
    throw new Error('airlock review does not answer. Is it still running?');
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

export const get = <Reply>(name: string, query: Query = {}) => send<Reply>(addressOf(name, query));

export const post = <Reply>(name: string, body: object) =>
  send<Reply>(name, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) });
