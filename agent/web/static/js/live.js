// The agent's latest status, for the views that follow it.
const listeners = new Set();

export const live = {
  status: null,
  update(status) {
    this.status = status;
    for (const listener of listeners) listener(status);
  },
  follow(view, listener) {
    listeners.add(listener);
    view.onLeave(() => listeners.delete(listener));
    if (this.status) listener(this.status);
  },
};
