// The day as one bar: travel, waits, visits and breaks, with the present marked.

import { $, fill, h } from "./dom.js";
import { clock, localTime } from "./words.js";

const HOUR = 36e5;

export function drawDay(state) {
  const now = Date.parse(state.region?.now);
  const day = state.days.find((candidate) => Date.parse(candidate.until) > now) ?? state.days.at(-1);
  $("#day").hidden = !day || state.plan.status === "cancelled";
  if ($("#day").hidden) return;
  const begin = Math.min(Date.parse(day.begin), ...day.stops.map((stop) => Date.parse(stop.arrive)));
  const length = Math.max(Date.parse(day.until), Date.parse(day.finish)) - begin;
  const left = (time) => `${((time - begin) / length) * 100}%`;
  const span = (kind, from, until, title, ...label) => {
    const width = `${((Date.parse(until) - Date.parse(from)) / length) * 100}%`;
    return from !== until && h(`span.${kind}`, { style: { left: left(Date.parse(from)), width }, title }, label);
  };
  const visit = (stop) => [
    span(`wait.${stop.state}`, stop.arrive, stop.start, `Waiting for ${stop.name}`),
    span(`visit.${stop.state}`, stop.start, stop.leave, `${stop.name}, ${clock(stop.start)} to ${clock(stop.leave)}`, h("b", {}, stop.number), h("i", {}, stop.name)),
  ];
  const step = Math.ceil(length / HOUR / Math.max(2, $("#day").clientWidth / 80)) * HOUR;
  const hours = [];
  const firstHour = Date.parse(day.begin.replace(/:\d\d:\d\d/, ":00:00"));
  for (let time = firstHour; time <= begin + length; time += step) if (time >= begin) hours.push(time);
  fill(
    $("#day"),
    h(
      "div.bar",
      { "aria-hidden": "true" },
      hours.map((time) => h("span.hour", { style: { left: left(time) } }, clock(localTime(time / 1000, state.region.timezone)))),
      span("track", day.begin, day.finish),
      day.stops.map(visit),
      day.breaks.map((rest) => span("rest", rest.start, rest.leave, rest.name, h("i", {}, rest.name))),
      now >= begin && now <= begin + length && h("span.now", { style: { left: left(now) }, title: "Now" }),
    ),
  );
}
