"""Real streets and timetables: builds a city, routes on it, and plans tours with its journeys."""
