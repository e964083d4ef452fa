-- In the manner of pg_dump, with some migrations at the end.
\restrict 0xZ1_e
SET client_encoding = 'UTF8';
SELECT pg_catalog.set_config('search_path', '', false);
CREATE SCHEMA shop;
CREATE TYPE shop.mood AS ENUM ('sad', 'ok');
CREATE TYPE shop.pair AS (low integer, high integer);
CREATE FUNCTION shop.touch() RETURNS trigger LANGUAGE plpgsql AS $_$
BEGIN CREATE TABLE no (x int); RETURN NEW; END; -- it's $$ here
$_$;
CREATE FUNCTION shop.one() RETURNS integer LANGUAGE sql BEGIN ATOMIC SELECT 1; SELECT CASE WHEN true THEN 1 END; END;
CREATE TABLE shop.items (
    id integer NOT NULL,
    "Full Name" character varying(80) DEFAULT E'it\'s'::character varying COLLATE pg_catalog."C",
    tags text[] DEFAULT ARRAY['a]'::text, 'b'::text],
    added timestamp(3) with time zone DEFAULT (now() AT TIME ZONE 'utc'::text), /* a /* nested */ comment, too */
    CONSTRAINT positive CHECK ((id > 0)),
    EXCLUDE USING btree (id WITH =)
) WITH (fillfactor='70');
COMMENT ON TABLE shop.items IS 'CREATE TABLE no (x int);';
CREATE SEQUENCE shop.items_id_seq START WITH 1;
ALTER TABLE shop.items_id_seq OWNER TO postgres;
ALTER TABLE ONLY shop.items ALTER COLUMN id SET DEFAULT nextval('shop.items_id_seq'::regclass);
ALTER TABLE ONLY shop.items ADD CONSTRAINT items_pkey PRIMARY KEY (id);
CREATE TABLE shop.books (isbn text, id integer) INHERITS (shop.items);
CREATE UNLOGGED TABLE public.drafts (LIKE shop.items INCLUDING DEFAULTS, note text);
CREATE TABLE public.ranges OF shop.pair;
CREATE TABLE public.nothing ();
CREATE TABLE public.sales (day date, id integer) PARTITION BY RANGE (day);
CREATE TABLE public.old_sales PARTITION OF public.sales FOR VALUES FROM (MINVALUE) TO ('2000-01-01');
CREATE FOREIGN DATA WRAPPER wrapper;
CREATE SERVER far FOREIGN DATA WRAPPER wrapper;
CREATE FOREIGN TABLE public.remote (a integer OPTIONS (column_name 'b')) SERVER far;
CREATE VIEW public.totals AS SELECT NULL::integer AS id;
CREATE OR REPLACE VIEW public.totals WITH (security_barrier='true') AS
 SELECT i.id, (i.tags)[1] AS tag, count(*), (s.day)::timestamp with time zone, EXTRACT(year FROM s.day) AS "Year"
   FROM (shop.items i LEFT JOIN public.sales s ON ((s.id = i.id))), LATERAL unnest(i.tags) WITH ORDINALITY t(tag, n)
  GROUP BY i.id, s.day;
CREATE MATERIALIZED VIEW public.joined AS SELECT * FROM public.sales JOIN public.drafts USING (id) WITH NO DATA;
CREATE VIEW public.sessions AS SELECT DISTINCT ON (pid) pid FROM pg_catalog.pg_stat_activity;
CREATE RULE quiet AS ON DELETE TO public.drafts DO INSTEAD (NOTIFY a; NOTIFY b;);
CREATE TRIGGER touch BEFORE UPDATE ON shop.items FOR EACH ROW EXECUTE FUNCTION shop.touch();
COPY public.drafts (id, note) FROM stdin;
1	it's ( open; CREATE TABLE no (x int);
\.
GRANT CREATE ON SCHEMA shop TO PUBLIC;

ALTER TABLE public.sales ADD COLUMN amount numeric(8, 2), ADD COLUMN IF NOT EXISTS day date;
ALTER TABLE shop.items DROP COLUMN added, DROP COLUMN IF EXISTS absent;
ALTER TABLE shop.items RENAME COLUMN "Full Name" TO title;
CREATE RECURSIVE VIEW public.counted (n) AS VALUES (1) UNION ALL SELECT n + 1 FROM counted WHERE n < 3;
CREATE VIEW public.flags AS SELECT 1 AS "true";
DO $$ BEGIN ALTER TABLE public.drafts ADD CONSTRAINT once UNIQUE (id); END $$;
DROP FUNCTION shop.touch() CASCADE;
SET search_path = public;
CREATE TABLE doomed (a integer);
CREATE VIEW dependent AS SELECT (SELECT max(a) FROM doomed) AS most;
DROP TABLE doomed CASCADE;
\unrestrict 0xZ1_e
