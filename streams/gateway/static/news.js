// What changed and why: a short entry for each revision, the latest first.

import { $, h } from "./dom.js";
import { clock } from "./words.js";

const KINDS = ["removed", "added", "moved", "retimed"];
const MOST_LINES = 4;
const MOST_ENTRIES = 20;

export function clearNews() {
  $("#news-list").replaceChildren();
  $("#news").hidden = true;
}

export function addNews(plan) {
  const lines = tell(plan);
  if (!lines.length) return;
  const more = lines.length - MOST_LINES;
  const line = ({ kind, message }) => h(`li.${kind}`, {}, message);
  const entry = h("li", {}, h("time", {}, clock(plan.time)), h("ul", {}, lines.slice(0, MOST_LINES).map(line)));
  if (more > 0) entry.append(h("details", {}, h("summary", {}, `${more} more`), h("ul", {}, lines.slice(MOST_LINES).map(line))));
  $("#news").hidden = false;
  $("#news-list").prepend(entry);
  $("#news-list").children[MOST_ENTRIES]?.remove();
  $("#news-list").scrollTop = 0;
}

/** Causes before their effects. New times matter only when nothing else happened. */
function tell(plan) {
  const rank = (change) => ["knock_on", "better"].includes(change.reason) * KINDS.length + KINDS.indexOf(change.kind);
  const changes = [...plan.changes].sort((a, b) => rank(a) - rank(b));
  const causes = changes.filter((change) => change.kind !== "retimed" || change.reason !== "knock_on");
  return causes.length ? causes : changes.slice(0, 1);
}
