// Times and figures in words. Published times carry the region's offset, so their digits are local.

export const clock = (time) => time.slice(11, 16);
export const percent = (chance) => `${Math.round(chance * 100)}%`;

export function minutes(amount) {
  const whole = Math.round(amount);
  if (whole < 90) return `${whole} min`;
  return `${Math.floor(whole / 60)} h${whole % 60 ? ` ${whole % 60}` : ""}`;
}

export function dayName(time) {
  const style = { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" };
  return new Date(`${time.slice(0, 10)}T00:00Z`).toLocaleDateString("en-GB", style);
}

/** "2026-06-02T09:30" in the zone, from epoch seconds or from a time that is local already. */
export function localTime(time, timeZone) {
  if (typeof time === "string") return time.slice(0, 16);
  return new Date(time * 1000).toLocaleString("sv-SE", { timeZone }).replace(" ", "T").slice(0, 16);
}

export const dayAfter = (day) => new Date(Date.parse(day) + 864e5).toISOString().slice(0, 10);

export function money(amount, currency) {
  try {
    return amount.toLocaleString("en", { style: "currency", currency, trailingZeroDisplay: "stripIfInteger" });
  } catch {
    return `${+amount.toFixed(2)} ${currency ?? ""}`.trim();
  }
}

/** "open", "doubtful" or "closed": the colour of a place. */
export function tone(place) {
  if (place.status === "closed") return "closed";
  return place.status === "down" || place.probability < 0.7 ? "doubtful" : "open";
}

/** A place's status, wait and chance in a few words. */
export function condition(place) {
  if (place.status === "closed") return "Closed";
  if (place.status === "down") return "Out of order";
  const wait = place.wait_minutes >= 0.5 ? `${minutes(place.wait_minutes)} wait` : "";
  const chance = place.probability < 0.95 ? `${percent(place.probability)} chance` : "";
  return [wait, chance].filter(Boolean).join(" · ");
}

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** The places whose name or tags hold the words, whatever their case and accents; the best first. */
export function matching(places, words) {
  const wanted = plain(words.trim());
  return [...places.values()]
    .filter((place) => !wanted || plain([place.name, ...place.tags].join(" ")).includes(wanted))
    .sort((a, b) => b.score - a.score || a.name.localeCompare(b.name));
}
