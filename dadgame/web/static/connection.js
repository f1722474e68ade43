// Talks to the server, which holds the question and its answer.

const RETRY_MS = 1500;
const LIVE_MS = 100;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function request(path, options) {
  const response = await fetch(path, options);
  if (response.ok) return response;
  const refused = response.status === 422;
  throw new Error(refused ? (await response.json()).error : await response.text());
}

export class Connection {
  view = null;
  online = true;
  #unanswered = 0;
  #queue = Promise.resolve();

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** Might the server be at another question than `view` is? */
  get stale() {
    return this.#unanswered > 0 || !this.online;
  }

  /** Resolves once the server has taken all actions so far. */
  get delivered() {
    return this.#queue;
  }

  /** Send an action, after all earlier ones. Resolves to the refusal, or to "". */
  act(action) {
    this.#unanswered++;
    this.onChange();
    return this.#queue = this.#queue.then(async () => {
      try {
        const response = await request("act", { method: "POST", body: JSON.stringify(action) });
        this.#take(await response.json());
        return "";
      } catch (error) {
        return error.message;
      } finally {
        this.#unanswered--;
        this.onChange();
      }
    });
  }

  /** Receive each change, for as long as the page is open. */
  async listen() {
    while (true) {
      try {
        const after = this.online ? this.view?.revision ?? "" : "";
        this.#take(await (await request(`view?after=${after}`)).json());
        this.online = true;
      } catch {
        this.online = false;
      }
      if (!this.#unanswered) this.onChange(); // else the reply to the action will
      if (!this.online) await pause(RETRY_MS);
      else if (this.view.optimizing) await pause(LIVE_MS);
    }
  }

  /** Replies can overtake each other. */
  #take(view) {
    if (view.revision >= (this.view?.revision ?? 0)) this.view = view;
  }
}
