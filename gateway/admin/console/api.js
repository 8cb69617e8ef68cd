// Calls to the exchange's HTTP routes, with the bearer token if it wants one.

import { $, onSubmit } from "./dom.js";

const dialog = $("#token");

export class Refusal extends Error {
  constructor(status, cause) {
    super(cause);
    this.status = status;
  }
}

export async function call(method, route, body) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(route, {
    method,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(10_000),
  });
  if (response.status === 401 && token === sessionStorage.getItem("token")) askForToken(token);
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Refusal(response.status, answer.detail ?? response.statusText);
  return answer;
}

export const get = (route) => call("GET", route);

/** A template tag that escapes what is put into a route: path`books/${symbol}`. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export const awaitsToken = () => dialog.open;

function askForToken(refused) {
  if (refused) $("#token p").textContent = "The exchange refused that token.";
  if (!dialog.open) dialog.showModal();
}

onSubmit($("#token form"), ({ token }) => {
  sessionStorage.setItem("token", token);
  $("#token form").reset();
  dialog.close();
});
