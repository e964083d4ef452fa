CREATE TABLE stadium (stadium_id INTEGER PRIMARY KEY, location, name, capacity, highest, lowest, average);
CREATE TABLE singer (singer_id INTEGER PRIMARY KEY, name, country, best_song, debut, age, is_active);
CREATE TABLE concert (concert_id INTEGER PRIMARY KEY, title, theme, stadium_id, year);
CREATE TABLE singer_in_concert (concert_id, singer_id);
