// Requests to the server, with the token from the address that it printed.

const SAVING_MS = 60_000; // for the browser to take over a download

const token = takeToken();

/** The token leaves the address, so that a search can be bookmarked or shown without it. */
function takeToken() {
  const address = new URL(location.href);
  const given = address.searchParams.get("token");
  address.searchParams.delete("token");
  try {
    if (given) localStorage.setItem("token", given);
    history.replaceState(null, "", address);
    return localStorage.getItem("token");
  } catch {
    return given; // storage is turned off
  }
}

/** Lists are repeated, and empty values left out. */
export function encoded(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    [value].flat().filter((one) => one || one === 0).map((one) => [name, one]),
  );
  return new URLSearchParams(pairs).toString();
}

/** The response, or an Error with the server's message. */
export async function fetched(route, parameters, signal) {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`/api/${route}?${encoded(parameters)}`, { headers, signal }).catch(() => {
    throw new Error("The server does not answer. Is “lsi serve” still running?");
  });
  if (response.status === 401) {
    throw new Error("Open the address that “lsi serve” printed: it holds the token.");
  }
  if (response.ok) return response;
  const { error } = await response.json();
  throw new Error(error[0].toUpperCase() + error.slice(1));
}

export const get = async (...request) => (await fetched(...request)).json();

/** Save an original. A plain link would have to carry the token in its address. */
export async function download(parameters) {
  const response = await fetched("original", parameters);
  const name = response.headers.get("Content-Disposition").split("filename*=UTF-8''").at(-1);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}

/** Requests of which only the latest counts. One that was overtaken gives null. */
export class Channel {
  #controller = new AbortController();

  /** It is aborted when the latest request is overtaken. */
  get signal() {
    return this.#controller.signal;
  }

  cancel() {
    this.#controller.abort();
  }

  async get(route, parameters = {}) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    try {
      const answer = await get(route, parameters, signal);
      return signal.aborted ? null : answer;
    } catch (error) {
      if (signal.aborted) return null;
      throw error;
    }
  }
}
