// The connection to the daemon, which comes back by itself.

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 2000;

export const token = new URLSearchParams(location.search).get("token");

/** The address of one of the daemon's routes, with the token if the page was given one. */
export function route(path, query = {}) {
  const url = new URL(path, location.href);
  url.search = new URLSearchParams(token ? { ...query, token } : query);
  return url;
}

/** The daemon's answer. A refusal is thrown with its `status`, and the daemon's words for it. */
export async function fetchText(url) {
  const response = await fetch(url);
  const text = await response.text();
  if (!response.ok) throw Object.assign(new Error(text.trim()), { status: response.status });
  return text;
}

export class Feed {
  #socket = null;
  #retryMs = FIRST_RETRY_MS;

  /** `onMessage` gets each message of the feed, and `{ type: "closed" }` when it breaks. */
  connect(onMessage) {
    this.#socket = new WebSocket(route("ws").href.replace(/^http/, "ws"));
    this.#socket.onmessage = ({ data }) => {
      this.#retryMs = FIRST_RETRY_MS;
      onMessage(JSON.parse(data));
    };
    this.#socket.onclose = () => {
      setTimeout(() => this.connect(onMessage), this.#retryMs);
      this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
      onMessage({ type: "closed" });
    };
  }

  /** With no connection the message is dropped: a note that came late would be a wrong note. */
  send(type, fields = {}) {
    if (this.#socket?.readyState === WebSocket.OPEN) {
      this.#socket.send(JSON.stringify({ type, ...fields }));
    }
  }

  midi(...data) {
    this.send("midi", { data });
  }
}
