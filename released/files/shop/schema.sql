CREATE TABLE item (id integer PRIMARY KEY, kind text);
CREATE TABLE sale (item_id integer REFERENCES item, amount integer);
