-- What SQLite lets through. The Python package's tests compare each table with what SQLite itself says.
CREATE TABLE untyped(a, b, c);
create table if not exists main."Odd ""Names"" " (
    [first name] UNSIGNED BIG INT, `back``tick` VARYING CHARACTER(255), 'single' DECIMAL(+10, -5), "Größe" DOUBLE PRECISION,
    "semi;colon" DEFAULT ';', [it's] DEFAULT 'a\', price$ DEFAULT -1.5e3, bytes DEFAULT x'00'
);
CREATE TABLE keywords(key TEXT, like TEXT, end, begin, view, exclude, offset, "order", temp, replace, left, array, comment);
CREATE TABLE constrained (
    id INTEGER CONSTRAINT pk PRIMARY KEY ASC ON CONFLICT REPLACE AUTOINCREMENT, /* a comma, and a ) */
    parent INT REFERENCES constrained(id) ON DELETE SET NULL DEFERRABLE INITIALLY DEFERRED, -- and a '
    label TEXT NOT NULL ON CONFLICT IGNORE COLLATE NOCASE DEFAULT "none" CHECK (label IN ('a', 'b,c')),
    twice INT GENERATED ALWAYS AS (id * 2) STORED,
    thrice AS (id * 3),
    UNIQUE (parent, label) CHECK (id > 0) CONSTRAINT fk FOREIGN KEY (parent) REFERENCES untyped
);
CREATE TABLE pairs(a INT, d ANY, PRIMARY KEY (a, d)) WITHOUT ROWID, STRICT;
CREATE TABLE keyed(number INTEGER, PRIMARY KEY (number));
CREATE UNIQUE INDEX by_label ON constrained(label) WHERE parent IS NOT NULL;
CREATE TRIGGER touch AFTER UPDATE ON untyped BEGIN
    UPDATE untyped SET a = CASE WHEN b THEN 1 ELSE 2 END;
    SELECT RAISE(ABORT, 'CREATE TABLE no(x); END;');
END;
CREATE VIRTUAL TABLE pages USING fts5(title, "the body" UNINDEXED, tokenize = 'porter ascii', prefix='2 3');
CREATE VIRTUAL TABLE notes USING fts4(subject TEXT, tokenize=porter, body);
CREATE VIRTUAL TABLE plain USING fts3;
CREATE VIRTUAL TABLE boxes USING rtree(id, low, high, +label TEXT);
INSERT INTO untyped VALUES (1, 'two; -- three', 'CREATE TABLE no(x);
\. :: $$');

CREATE VIEW early AS SELECT * FROM late;
CREATE VIEW late(x, "y z") AS SELECT a, b FROM untyped;
CREATE VIEW aliases AS SELECT DISTINCT a AS one, b two, c 'three', a + 1 [four], CASE a WHEN 1 THEN 2 END five, a NOT NULL six,
    count(*) OVER w seven, a IS NOT DISTINCT FROM b eight, NULL nine, (SELECT 1 FROM pairs) ten FROM untyped WINDOW w AS ();
CREATE VIEW unnamed AS SELECT (a), u.b COLLATE nocase, a  +  1, 'x', "no column", true, likely(c), -a, NULL, a ISNULL, a LIKE b,
    CASE WHEN a THEN b END, sum(a) FILTER (WHERE b) OVER (ORDER BY c), a COLLATE nocase || b, CAST(a AS TEXT), a * b FROM untyped u;
CREATE VIEW keyword_columns AS SELECT key, end, offset, k.like, k.left, comment view FROM keywords k;
CREATE VIEW repeated AS SELECT b, b, untyped.*, pairs.* FROM untyped, main.pairs NOT INDEXED;
CREATE VIEW used AS SELECT * FROM pairs LEFT OUTER JOIN untyped USING (a) JOIN late ON x = a;
CREATE VIEW naturally AS SELECT * FROM (untyped NATURAL LEFT JOIN pairs) NATURAL JOIN (SELECT 1 AS d, 2 AS e);
CREATE VIEW nested AS SELECT s.* FROM (SELECT a + 1, b AS renamed FROM (SELECT * FROM untyped)) AS s ORDER BY 1 LIMIT 2;
CREATE VIEW common AS WITH RECURSIVE pairs(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM pairs WHERE n < 3),
    other AS NOT MATERIALIZED (SELECT n AS m FROM pairs) SELECT * FROM pairs, other;
CREATE VIEW combined AS SELECT a FROM untyped UNION SELECT d AS ignored FROM pairs EXCEPT VALUES (1);
CREATE VIEW constants AS VALUES (1, 2), (3, 4);
CREATE VIEW row_ids AS SELECT c.rowid, k.oid, u._rowid_ FROM constrained c, keyed k, untyped u;
CREATE VIEW searched AS SELECT *, rank FROM pages('word');
CREATE VIEW members AS SELECT j.* FROM untyped, json_each(a) j;
CREATE VIEW remarked AS SELECT a + 1 /* one */, b FROM untyped;
CREATE VIEW remarked_last AS SELECT 1 + 1 /* two */;
CREATE TABLE foods(natural, b);
CREATE VIEW not_natural AS SELECT * FROM pairs JOIN foods ON d = natural JOIN untyped;
CREATE TABLE copied AS SELECT a, b + 1, c AS d FROM untyped;
