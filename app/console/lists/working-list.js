// A rank list as it is being edited, beside the version that the server holds.

import { call, get, path, post } from "../core/api.js";
import { keepEdits, unsavedEdits } from "../core/session.js";
import { isOpen } from "../core/time.js";
import { count, nameOf } from "../core/words.js";

const UNDO_DEPTH = 100;

export const idsIn = (row) => [row].flat().filter((id) => id !== null);
export const asPair = (row) => (Array.isArray(row) ? row : [row, row]);
export const keyOf = (row) => JSON.stringify(asPair(row));
export const sameRows = (one, other) =>
  one.length === other.length && one.every((row, at) => keyOf(row) === keyOf(other[at]));

const NOUNS = { resident: "programme", hospital: "applicant", couple: "row" };

export class WorkingList {
  names = new Map();
  skipped = new Set();
  onchange = () => {};
  #earlier = [];

  /** `owner` has `kind`, `id` and `name`; a couple's has `members`, each with `id` and `name`. */
  static async open(me, match, owner) {
    const ownerUrl = match.url + path`/${owner.kind}s/${owner.id}`;
    const url = `${ownerUrl}/ranking`;
    const list = Object.assign(new WorkingList(), { me, match, owner, ownerUrl, url });
    list.noun = NOUNS[owner.kind];
    const unsaved = unsavedEdits(url);
    list.#take(await get(url));
    if (unsaved && !sameRows(unsaved.rows, list.rows)) {
      list.names = new Map([...unsaved.names, ...list.names]);
      Object.assign(list, { rows: unsaved.rows, base: unsaved.base, dirty: true, recovered: true });
    } else keepEdits(url, null);
    return list;
  }

  get editable() {
    return isOpen(this.match);
  }

  get canUndo() {
    return this.#earlier.length > 0;
  }

  /** Whether the latest version still lacks this user's certification. */
  get awaitsMe() {
    const { awaiting, uncertified_changes, version } = this.saved;
    if (version === 0) return true;
    if (this.owner.kind !== "couple" || this.me.role === "admin") return uncertified_changes;
    return awaiting.includes(this.me.subject);
  }

  size = (rows) => count(rows.length, this.noun);
  name = (id) => (id === null ? "No match" : (this.names.get(id) ?? id));
  positionOf = (row) => this.rows.findIndex((each) => keyOf(each) === keyOf(row)) + 1;

  label(row) {
    if (!Array.isArray(row)) return this.name(row);
    return row.map((id, at) => `${nameOf(this.owner.members[at])}: ${this.name(id)}`).join(", ");
  }

  /** Who an actor in the record is, such as `resident:ana`. */
  actor(actor) {
    if (actor === "admin") return "an administrator";
    const id = actor.slice(actor.indexOf(":") + 1);
    return nameOf((this.owner.members ?? [this.owner]).find((each) => each.id === id) ?? { id });
  }

  /** Take in the names that came with a reply. */
  learn({ names, skipped = [] }) {
    for (const [id, name] of Object.entries(names)) if (name) this.names.set(id, name);
    for (const id of skipped) this.skipped.add(id);
  }

  edit(rows) {
    this.#remember();
    this.#show(rows);
  }

  undo() {
    this.#show(this.#earlier.pop());
  }

  /** Go by what the server holds. With `undoable`, Undo brings back what was on the screen. */
  adopt(saved, { undoable = false } = {}) {
    if (undoable) this.#remember();
    else this.#earlier = [];
    this.#take(saved);
    this.#show(this.rows);
  }

  /** Learn what the server holds, but keep the edits, and the version that they were made to. */
  notice(saved) {
    this.saved = saved;
    this.learn(saved);
    this.#show(this.rows);
  }

  save({ certify, over = this.base }) {
    const json = { ranking: this.rows, certify };
    return this.#write(call("PUT", this.url, { json, headers: { "If-Match": `"${over}"` } }));
  }

  certifySaved() {
    return this.#write(post(`${this.url}/certify`, { version: this.base }));
  }

  async #write(request) {
    const sent = this.rows;
    const saved = await request;
    this.base = saved.version;
    if (this.rows === sent) this.adopt(saved);
    else this.notice(saved); // edited again while the request was under way
    return saved;
  }

  #remember() {
    this.#earlier = [...this.#earlier.slice(1 - UNDO_DEPTH), this.rows];
  }

  #take(saved) {
    Object.assign(this, { saved, rows: saved.ranking, base: saved.version, dirty: false });
    this.skipped.clear();
    this.learn(saved);
  }

  #show(rows) {
    this.rows = rows;
    this.dirty = !sameRows(rows, this.saved.ranking);
    if (!this.dirty) Object.assign(this, { base: this.saved.version, recovered: false });
    const { url, base, names } = this;
    keepEdits(url, this.dirty ? { base, rows, names: [...names] } : null);
    this.onchange();
  }
}
