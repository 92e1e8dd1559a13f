// Requests to the server, with the token from the address that it printed.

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

async function get(route, parameters, signal) {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`/api/${route}?${encoded(parameters)}`, { headers, signal }).catch(() => {
    throw new Error("The server does not answer. Is “lsi serve” still running?");
  });
  if (response.status === 401) {
    throw new Error("Open the address that “lsi serve” printed: it holds the token.");
  }
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error[0].toUpperCase() + answer.error.slice(1));
  return answer;
}

/** Requests of which only the latest counts. One that was overtaken gives null. */
export class Channel {
  #controller = new AbortController();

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
