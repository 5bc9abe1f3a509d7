// A rank list as it is being edited, beside the version that the server holds.

import { call, get, path, post } from "../core/api.js";
import { isOpen } from "../core/time.js";
import { count, nameOf } from "../core/words.js";
import { keyOf, rowsOf, sameContent } from "./ties.js";
import { keep, onlyInThisTab, recover } from "./unsaved.js";

const UNDO_DEPTH = 100;
const RECENT = 10;

const contentOf = ({ ranking, supplemental = {} }) => ({ ranking, supplemental });

export class WorkingList {
  names = new Map();
  skipped = new Set();
  dirty = false;
  onchange = () => {};
  onkept = () => {};
  #earlier = [];

  /** `owner` has `kind`, `id` and `name`; a couple's has `members`, each with `id` and `name`. */
  static async open(me, match, owner) {
    const ownerUrl = match.url + path`/${owner.kind}s/${owner.id}`;
    const url = `${ownerUrl}/ranking`;
    const list = Object.assign(new WorkingList(), { me, match, owner, ownerUrl, url });
    list.pairs = owner.kind === "couple" && match.couples_rank !== "one-hospital";
    list.noun = list.pairs ? "row" : owner.kind === "hospital" ? "applicant" : "programme";
    const [saved, unsaved] = await Promise.all([
      get(url),
      recover(url, { open: list.editable }),
      list.readRecent(),
    ]);
    list.#take(saved);
    if (unsaved && !list.#hasSavedSince(unsaved.kept_at)) {
      list.names = new Map([...Object.entries(unsaved.names), ...list.names]);
      Object.assign(list, { base: unsaved.based_on, recovered: true });
      list.#show(contentOf(unsaved), { kept: Boolean(unsaved.kept_at) });
    }
    return list;
  }

  get editable() {
    return isOpen(this.match);
  }

  get ranking() {
    return this.content.ranking;
  }

  get forAdmin() {
    return !this.me.subject;
  }

  get myActor() {
    return this.forAdmin ? "admin" : `${this.me.role}:${this.me.subject}`;
  }

  get mayTie() {
    return this.match.allow_ties;
  }

  get mayCertify() {
    return this.me.role !== "coordinator";
  }

  get atRisk() {
    return this.dirty && onlyInThisTab(this.url);
  }

  get canUndo() {
    return this.#earlier.length > 0;
  }

  /** Whether the latest version still lacks this user's certification. */
  get awaitsMe() {
    const { awaiting, uncertified_changes } = this.saved;
    if (this.owner.kind !== "couple" || this.forAdmin) return uncertified_changes;
    return awaiting.includes(this.me.subject);
  }

  size = (ranking) => count(rowsOf(ranking).length, this.noun);
  name = (id) => (id === null ? "No match" : (this.names.get(id) ?? id));
  positionOf = (row) => this.rows.findIndex((each) => keyOf(each) === keyOf(row)) + 1;

  label(row) {
    if (!Array.isArray(row)) return this.name(row);
    return row.map((id, at) => `${nameOf(this.owner.members[at])}: ${this.name(id)}`).join(", ");
  }

  /** Who an actor in the record is, such as `resident:ana`. */
  actor(actor) {
    if (!actor.includes(":")) return "an administrator";
    if (actor.startsWith("coordinator:")) return "the programme's coordinator";
    if (actor.startsWith("hospital:")) return "the programme's director";
    const id = actor.slice(actor.indexOf(":") + 1);
    return nameOf((this.owner.members ?? [this.owner]).find((each) => each.id === id) ?? { id });
  }

  /** Take in the names that came with a reply. */
  learn({ names, skipped = [] }) {
    for (const [id, name] of Object.entries(names)) if (name) this.names.set(id, name);
    for (const id of skipped) this.skipped.add(id);
  }

  /** Read the last few versions, which tell who changed the list and how. */
  async readRecent() {
    this.recent = (await get(`${this.url}/versions`, { limit: RECENT })).items;
    for (const version of this.recent) this.learn(version);
  }

  edit(ranking, supplemental = this.content.supplemental) {
    this.#remember();
    this.#show({ ranking, supplemental });
  }

  undo() {
    this.#show(this.#earlier.pop());
  }

  /** Go by what the server holds. With `undoable`, Undo brings back what was on the screen. */
  adopt(saved, { undoable = false } = {}) {
    if (undoable) this.#remember();
    else this.#earlier = [];
    this.#take(saved);
    this.#show(this.content);
  }

  /** Learn what the server holds, but keep the edits, and the version that they were made to. */
  notice(saved) {
    this.saved = saved;
    this.learn(saved);
    this.#show(this.content);
  }

  save({ certify, over = this.base }) {
    const { ranking, supplemental } = this.content;
    const json = { ranking, certify, ...(this.owner.kind === "resident" && { supplemental }) };
    return this.#write(call("PUT", this.url, { json, headers: { "If-Match": `"${over}"` } }));
  }

  certifySaved() {
    return this.#write(post(`${this.url}/certify`, { version: this.base }));
  }

  async #write(request) {
    const sent = this.content;
    const saved = await request;
    this.base = saved.version;
    if (this.content === sent) this.adopt(saved);
    else this.notice(saved); // edited again while the request was under way
    return saved;
  }

  #hasSavedSince(moment) {
    const later = ({ saved_at }) => Date.parse(saved_at) > Date.parse(moment);
    return !this.forAdmin && this.recent.some((v) => v.saved_by === this.myActor && later(v));
  }

  #remember() {
    this.#earlier = [...this.#earlier.slice(1 - UNDO_DEPTH), this.content];
  }

  #take(saved) {
    Object.assign(this, { saved, content: contentOf(saved), base: saved.version });
    this.rows = rowsOf(saved.ranking);
    this.skipped.clear();
    this.learn(saved);
  }

  #show(content, { kept = false } = {}) {
    const wasDirty = this.dirty || this.recovered;
    Object.assign(this, { content, rows: rowsOf(content.ranking) });
    this.dirty = !sameContent(content, this.saved);
    if (!this.dirty) Object.assign(this, { base: this.saved.version, recovered: false });
    const edits = { ...content, based_on: this.base, names: Object.fromEntries(this.names) };
    if (this.dirty ? !kept : wasDirty) keep(this.url, this.dirty ? edits : null, () => this.onkept());
    this.onchange();
  }
}
