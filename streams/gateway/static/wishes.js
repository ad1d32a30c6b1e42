// The form that makes a tour or changes its wishes. Wishes that it has no field for are kept as they are.

import { $, fill, h, offer } from "./dom.js";
import { dayAfter, localTime, matching } from "./words.js";

const MOST_ROWS = 100;
const MOST_STARTS = 500;
const MOST_TAGS = 10;
const INTEREST = 2;

/** Opens the form on `old` wishes, or on none. `save` gets the new ones, and may throw a refusal. */
export function editWishes(state, old, save) {
  const form = $("#wishes form");
  const fields = form.elements;
  const musts = new Set(old?.must_visit);
  const interests = new Map(Object.entries(old?.interests ?? {}));
  const zone = state.region.timezone;
  const [from, until] = old?.from ? [localTime(old.from, zone), localTime(old.until, zone)] : usualHours(state.region.now);
  const hours = () => [fields.day.value, fields.from.value, fields.until.value];

  form.reset();
  $("#wishes-title").textContent = old ? "Your wishes" : "Plan a day";
  $("#wishes-hours").hidden = Boolean(old?.days);
  $("#wishes-lunch").hidden = Boolean(old?.days || old?.breaks);
  form.querySelector(".problem").textContent = "";
  [fields.day.value, fields.from.value, fields.until.value] = [from.slice(0, 10), from.slice(11), until.slice(11)];
  const shownHours = hours().join();
  offer(fields.start, startOptions(state, old), old ? "same" : "middle");

  const tick = (shape, label, checked, change) =>
    h(shape, {}, h("input", { type: "checkbox", checked, onchange: (event) => change(event.target.checked) }), h("span", {}, label));
  const tags = commonTags(state.places);
  $("#wishes-interests").hidden = tags.length < 2;
  fill(
    $("#wishes-interests .chips"),
    tags.map((tag) => tick("label.chip", tag, interests.get(tag) > 1, (on) => (on ? interests.set(tag, INTEREST) : interests.delete(tag)))),
  );
  fields.find.oninput = () => {
    const found = matching(state.places, fields.find.value).sort((a, b) => musts.has(b.poi) - musts.has(a.poi));
    const row = ({ poi, name }) => tick("label.check", name, musts.has(poi), (on) => (on ? musts.add(poi) : musts.delete(poi)));
    fill($("#wishes-musts"), found.slice(0, MOST_ROWS).map(row));
  };
  fields.find.oninput();

  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    try {
      const wishes = withMustSees({ ...old, interests: Object.fromEntries(interests) }, [...musts]);
      wishes.start = await startOf(fields.start.value, state, old);
      if (!old || hours().join() !== shownHours) Object.assign(wishes, span(...hours()));
      if (fields.lunch.checked) wishes.breaks = [{ name: "Lunch", minutes: 45, ...span(fields.day.value, "11:45", "14:30") }];
      await save(wishes);
      $("#wishes").close();
    } catch (fault) {
      form.querySelector(".problem").textContent = fault.message;
    } finally {
      form.ariaBusy = null;
    }
  };
  $("#wishes").showModal();
}

export const withMustSees = (wishes, pois) => ({
  ...wishes,
  must_visit: pois,
  exclude: wishes.exclude?.filter((poi) => !pois.includes(poi)),
});

const span = (day, from, until) => ({ from: `${day}T${from}:00`, until: `${until < from ? dayAfter(day) : day}T${until}:00` });

/** The rest of today while that is worth it, else tomorrow. */
function usualHours(now) {
  const [today, time] = [now.slice(0, 10), now.slice(11, 16)];
  if (time >= "17:00") return [`${dayAfter(today)}T09:00`, `${dayAfter(today)}T18:00`];
  return [`${today}T${time < "09:00" ? "09:00" : time}`, `${today}T${time < "14:00" ? "18:00" : "20:00"}`];
}

function startOptions(state, old) {
  const places = matching(state.places, "").slice(0, MOST_STARTS).sort((a, b) => a.name.localeCompare(b.name));
  return [
    old && ["same", "The same place as before"],
    ["middle", "The middle of the places"],
    isSecureContext && navigator.geolocation && ["here", "Where I am now"],
    ...places.map((place) => [`poi/${place.poi}`, place.name]),
  ].filter(Boolean);
}

async function startOf(choice, state, old) {
  if (choice === "same") return old.start;
  if (choice === "middle") return middle([...state.places.values()]);
  if (choice !== "here") return { poi: choice.slice("poi/".length) };
  const { coords } = await new Promise((resolve, reject) => {
    const refuse = () => reject(new Error("Your position is not available. Choose a place to start at."));
    navigator.geolocation.getCurrentPosition(resolve, refuse, { timeout: 15e3 });
  });
  return { lat: coords.latitude, lon: coords.longitude };
}

/** The place nearest to the median: in a list that spans several towns, the mean is in none of them. */
function middle(places) {
  const median = (field) => places.map((place) => place[field]).sort((a, b) => a - b)[places.length >> 1];
  const [lat, lon] = [median("lat"), median("lon")];
  const distance = (place) => Math.hypot(place.lat - lat, place.lon - lon);
  const nearest = places.reduce((best, place) => (distance(place) < distance(best) ? place : best));
  return distance(nearest) < 0.01 ? { lat, lon } : { lat: nearest.lat, lon: nearest.lon };
}

function commonTags(places) {
  const counts = new Map();
  for (const place of places.values()) for (const tag of place.tags) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  return [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a)).slice(0, MOST_TAGS);
}
