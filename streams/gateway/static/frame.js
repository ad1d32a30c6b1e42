// What surrounds the plan: the header, the tabs, the credits, and the dialogs for links and signing in.

import { $, fill, guarded, h, offer, toast } from "./dom.js";
import { clock, dayName } from "./words.js";

export function drawFrame(state) {
  const { region, session, tour } = state;
  const operator = session.role === "operator";
  const options = (ids, current) => [...new Set([...ids, current])].filter((id) => id !== null).map((id) => [id, id]);
  offer($("#regions"), options(state.regions, state.regionId), state.regionId);
  offer($("#tours"), options(state.tours, tour), tour);
  const shown = {
    regions: state.regionId !== null,
    tours: operator && tour !== null,
    "own-tour": !operator || tour === null,
    create: session.role !== "visitor" && state.places.size > 0,
    edit: state.wishes,
    share: state.link || (operator && region),
    weather: region?.weather && describe(region.weather),
    "link-state": state.link || !state.reachable,
  };
  for (const [id, wanted] of Object.entries(shown)) $(`#${id}`).hidden = !wanted;
  $("#regions").disabled = $("#regions").length < 2;
  $("#weather").textContent = shown.weather || "";
  $("#weather").classList.toggle("wet", region?.weather?.rain_mm_per_hour > 0);
  fill($("#clock"), region && [h("span", {}, dayName(region.now)), h("b", {}, clock(region.now))]);
  const live = state.reachable && state.following;
  const word = live ? "Live" : "Connecting…";
  if ($("#link-state").textContent !== word) $("#link-state").textContent = word;
  $("#link-state").className = `pill ${live ? "open" : "doubtful"}`;
  document.title = [state.regionId, "retour"].filter(Boolean).join(" · ");
  drawCredits([...(region?.credits ?? []), ...(state.streets ? [session.tiles.credit] : [])]);
}

function describe({ rain_mm_per_hour: rain, temperature_c: warmth }) {
  const sky = rain >= 4 ? "Heavy rain" : rain > 0 ? "Rain" : rain === 0 ? "Dry" : "";
  return [sky, warmth !== null && `${Math.round(warmth)} °C`].filter(Boolean).join(", ");
}

function drawCredits(credits) {
  const distinct = new Map(credits.map((credit) => [credit.text, credit.url]));
  const anchor = ([text, href]) => (href ? h("a", { href, target: "_blank", rel: "noopener", "data-key": text }, text) : h("span", {}, text));
  fill($("#credits"), [...distinct].map(anchor));
}

export function wireFrame(onTab) {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  const choose = (chosen) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      $(`#${tab.getAttribute("aria-controls")}`).hidden = tab !== chosen;
    }
    chosen.focus();
    onTab();
  };
  tabs.forEach((tab, index) => {
    tab.onclick = () => choose(tab);
    tab.onkeydown = (event) => void (["ArrowLeft", "ArrowRight"].includes(event.key) && choose(tabs[1 - index]));
  });
  addEventListener("click", (event) => event.target.closest("[data-close]")?.closest("dialog").close());
  addEventListener("keydown", (event) => event.key === "Escape" && $("#place").close());
}

/** Shows [title, explanation, link] entries, each with a button that copies it. */
export function showLinks(links) {
  const entry = ([title, explanation, { url: value }]) => {
    const field = h("input", { readonly: true, value, "aria-label": title, onfocus: () => field.select() });
    const copy = guarded(async () => {
      field.select();
      navigator.clipboard ? await navigator.clipboard.writeText(value) : document.execCommand("copy");
      toast("Copied.");
    });
    return [h("h3", {}, title), h("p", {}, explanation), h("div.actions", {}, field, h("button", { onclick: copy }, "Copy"))];
  };
  fill($("#link-list"), links.map(entry));
  $("#links").showModal();
}

/** Resolves with the token that the user enters. */
export function askForToken(problem) {
  $("#sign-in .problem").textContent = problem;
  $("#sign-in").oncancel = (event) => event.preventDefault();
  $("#sign-in").showModal();
  return new Promise((resolve) => {
    $("#sign-in form").onsubmit = (event) => {
      event.preventDefault();
      $("#sign-in").close();
      resolve(event.target.elements.token.value.trim());
    };
  });
}
