// The REST API. Addresses are relative, so the console works under any path prefix.

import { saveFile } from "./dom.js";
import * as session from "./session.js";
import { setClock } from "./time.js";

/** An RFC 9457 problem, or a failure to get any answer. */
export class ApiError extends Error {
  constructor({ status = 0, code, detail, errors = [], request_id }) {
    super(detail);
    Object.assign(this, { status, code, errors, requestId: request_id });
  }
}

/** A template tag that escapes each id: path`residents/${id}`. */
export const path = (parts, ...ids) => String.raw(parts, ...ids.map(encodeURIComponent));

async function send(method, address, { query = {}, json, files, headers = {} } = {}) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  const token = session.token();
  let body = json && JSON.stringify(json);
  if (files) {
    body = new FormData();
    for (const file of files) body.append("file", file);
  }
  const response = await fetch(
    given.length ? `${address}?${new URLSearchParams(given)}` : address,
    {
      method,
      body,
      headers: {
        Authorization: `Bearer ${encodeHeader(token ?? "")}`,
        ...(json && { "Content-Type": "application/json" }),
        ...headers,
      },
    },
  ).catch(unreachable);
  if (response.ok) return response;
  if (response.status === 401) session.expire(token);
  const problem = await response.json().catch(() => null);
  const detail = `The service answered with status ${response.status}. Try again in a moment.`;
  throw new ApiError(problem?.code ? problem : { status: response.status, code: "other", detail });
}

// A mistyped token may hold characters that a header cannot; it should be refused like any other.
const encodeHeader = (text) => text.replace(/[^ -~]/g, "?");

function unreachable() {
  const detail = "The service could not be reached. Check your connection, and try again.";
  throw new ApiError({ code: "unreachable", detail });
}

export async function call(method, address, options) {
  const response = await send(method, address, options);
  return response.status === 204 ? null : response.json().catch(unreachable);
}

export const get = (address, query) => call("GET", address, { query });
export const post = (address, json) => call("POST", address, { json });

export async function download(address, { method = "GET", ...options } = {}) {
  const response = await send(method, address, options);
  const name = /filename\*=UTF-8''(.+)/.exec(response.headers.get("Content-Disposition"));
  saveFile(name ? decodeURIComponent(name[1]) : "download", await response.blob());
}

/** A match, with `url`, where its routes start. */
export async function getMatch(id) {
  const url = path`v1/matches/${id}`;
  const match = await get(url);
  setClock(match.now);
  return { ...match, url };
}
