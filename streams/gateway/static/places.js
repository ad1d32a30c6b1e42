// The list of places, and the card of one place with what a visitor or an operator can do about it.

import { $, fill, h } from "./dom.js";
import { condition, matching, minutes, money, percent, tone } from "./words.js";

const MOST_ROWS = 150;
const STATUS_NAMES = { open: "Open", closed: "Closed", down: "Out of order" };

export function drawPlaces(state, actions) {
  if ($("#places").hidden) return;
  const found = matching(state.places, $("#search").value);
  const row = (place) =>
    h(
      "li",
      {},
      h(
        "button",
        { "data-key": place.poi, onclick: () => actions.pick(place.poi) },
        h(`span.dot.${tone(place)}`),
        h("b", {}, place.name),
        h(`small.${tone(place)}`, {}, condition(place) || "Open"),
      ),
    );
  fill(
    $("#place-list"),
    found.slice(0, MOST_ROWS).map(row),
    found.length > MOST_ROWS && h("li.more", {}, `${found.length - MOST_ROWS} more: search to find them.`),
    !found.length && h("li.more", {}, "Nothing matches."),
  );
}

/** Opens the card. Its form is built once, so that a live update never wipes what is being typed. */
export function openPlace(state, actions) {
  const card = $("#place");
  const place = state.places.get(state.picked);
  fill(card, h("div.live"), state.session.role === "operator" && operatorTools(place, actions));
  drawPlace(state, actions);
  card.open ? card.querySelector("button").focus() : card.show();
}

export function drawPlace(state, actions) {
  const place = state.places.get(state.picked);
  if (!place) return $("#place").close();
  const fact = (name, value) => value && h("div", {}, h("dt", {}, name), h("dd", {}, value));
  const open = place.status === "open";
  fill(
    $("#place .live"),
    h(
      "div.title",
      {},
      h("h2", { id: "place-name" }, place.name),
      h("button.dismiss", { "data-close": true, "data-key": "dismiss", "aria-label": "Back" }, "×"),
    ),
    h("p.tags", {}, h(`span.tag.${tone(place)}`, {}, STATUS_NAMES[place.status]), place.tags.slice(0, 6).map((tag) => h("span.tag", {}, tag))),
    h(
      "dl.figures",
      {},
      fact("wait", open && place.wait_minutes !== null && minutes(place.wait_minutes)),
      fact("chance", percent(place.probability)),
      fact("visit", minutes(place.visit_minutes)),
      fact("price", place.price > 0 && money(place.price, state.region.currency)),
    ),
    place.opening_hours && h("p.hours", {}, place.opening_hours),
    state.wishes && visitorTools(place, state, actions),
  );
}

function visitorTools(place, state, actions) {
  const stop = state.plan?.stops.find((other) => other.poi === place.poi);
  if (stop?.state === "done") return null;
  const must = Boolean(state.wishes.must_visit?.includes(place.poi));
  const report = (action, label) => h("button", { "data-key": action, onclick: () => actions.report(place, action) }, label);
  return h(
    "div.actions",
    {},
    h("button", { "data-key": "must", "aria-pressed": String(must), onclick: () => actions.setMustSee(place, !must) }, "Must-see"),
    report("left", "Done"),
    report("skipped", "Skip"),
  );
}

function operatorTools(place, actions) {
  const status = (value, label) => h("button", { type: "button", onclick: () => actions.setStatus(place, value) }, label);
  const wait = h("input", { type: "number", min: 0, max: 1440, required: true, placeholder: "Minutes", "aria-label": "Wait in minutes" });
  const onsubmit = (event) => {
    event.preventDefault();
    actions.setWait(place, wait.valueAsNumber);
  };
  return h(
    "form.operator",
    { onsubmit },
    h("h3", {}, "Operator: for every tour"),
    h("div.actions", {}, status("closed", "Close"), status("down", "Out of order"), status("open", "Reopen")),
    h("div.actions", {}, wait, h("button", {}, "Set wait")),
  );
}
