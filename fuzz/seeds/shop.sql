CREATE TABLE public."order" (id integer PRIMARY KEY, "unit price" numeric(8, 2), [from] text DEFAULT 'a;b') WITHOUT ROWID;
CREATE TABLE line (id, `é` INT, CONSTRAINT c UNIQUE (id));
ALTER TABLE line ADD COLUMN n;
CREATE VIEW v AS WITH w(a) AS (SELECT 1) SELECT l.*, a + 1 AS b FROM line l JOIN "order" USING (id), w;
CREATE TRIGGER t AFTER INSERT ON line BEGIN SELECT 1; END;
