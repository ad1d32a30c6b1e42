"""Lists the attribution that each provider's terms require. Every event of a feed carries it as `meta`."""

QUEUE_TIMES = {"attribution": "Powered by Queue-Times.com", "link": "https://queue-times.com/"}
THEMEPARKS = {"attribution": "Powered by ThemeParks.wiki", "link": "https://themeparks.wiki/"}
OPEN_METEO = {
    "attribution": "Weather data by Open-Meteo.com",
    "link": "https://open-meteo.com/",
    "licence": "https://creativecommons.org/licenses/by/4.0/",
}
OSRM = {
    "attribution": "Routes by OSRM, map data © OpenStreetMap contributors (ODbL)",
    "link": "https://www.openstreetmap.org/copyright",
    "fix_the_map": "https://www.openstreetmap.org/fixthemap",
}
OPENSTREETMAP = {
    "attribution": "Map data © OpenStreetMap contributors (ODbL)",
    "link": "https://www.openstreetmap.org/copyright",
}

# The further links that a credit may have, and how to show them.
FURTHER_LINKS = {"licence": "Licence", "fix_the_map": "Fix the map"}
