--
-- PostgreSQL database dump
--

\restrict dKxtFOo0boLnvWZQjV7GnfsOvSKxbvsjaMGFsbTqF3BgAP00MK4EdrBW2lOHMKI

-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

ALTER TABLE IF EXISTS ONLY sales.sale DROP CONSTRAINT IF EXISTS sale_book_id_fkey;
ALTER TABLE IF EXISTS ONLY public.book DROP CONSTRAINT IF EXISTS book_author_id_fkey;
DROP TRIGGER IF EXISTS tidy ON public.book;
DROP INDEX IF EXISTS public.book_title;
ALTER TABLE IF EXISTS ONLY public.book DROP CONSTRAINT IF EXISTS book_pkey;
ALTER TABLE IF EXISTS ONLY public.author DROP CONSTRAINT IF EXISTS author_pkey;
ALTER TABLE IF EXISTS ONLY public.author DROP CONSTRAINT IF EXISTS author_name_key;
ALTER TABLE IF EXISTS public.author ALTER COLUMN id DROP DEFAULT;
DROP TABLE IF EXISTS sales.sale;
DROP VIEW IF EXISTS public.priced;
DROP TABLE IF EXISTS public.book;
DROP SEQUENCE IF EXISTS public.author_id_seq;
DROP TABLE IF EXISTS public.author;
DROP FUNCTION IF EXISTS public.tidy();
DROP TYPE IF EXISTS public.kind;
DROP SCHEMA IF EXISTS sales;
--
-- Name: sales; Type: SCHEMA; Schema: -; Owner: postgres
--

CREATE SCHEMA sales;


ALTER SCHEMA sales OWNER TO postgres;

--
-- Name: kind; Type: TYPE; Schema: public; Owner: postgres
--

CREATE TYPE public.kind AS ENUM (
    'paper',
    'screen'
);


ALTER TYPE public.kind OWNER TO postgres;

--
-- Name: tidy(); Type: FUNCTION; Schema: public; Owner: postgres
--

CREATE FUNCTION public.tidy() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN NEW.title := trim(NEW.title); RETURN NEW; END $$;


ALTER FUNCTION public.tidy() OWNER TO postgres;

SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: author; Type: TABLE; Schema: public; Owner: postgres
--

CREATE TABLE public.author (
    id integer NOT NULL,
    name character varying(40) NOT NULL,
    born date,
    photo bytea
);


ALTER TABLE public.author OWNER TO postgres;

--
-- Name: author_id_seq; Type: SEQUENCE; Schema: public; Owner: postgres
--

CREATE SEQUENCE public.author_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER TABLE public.author_id_seq OWNER TO postgres;

--
-- Name: author_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: postgres
--

ALTER SEQUENCE public.author_id_seq OWNED BY public.author.id;


--
-- Name: book; Type: TABLE; Schema: public; Owner: postgres
--

CREATE TABLE public.book (
    id bigint NOT NULL,
    author_id integer,
    title text,
    price numeric(6,2),
    kind public.kind DEFAULT 'paper'::public.kind
);


ALTER TABLE public.book OWNER TO postgres;

--
-- Name: TABLE book; Type: COMMENT; Schema: public; Owner: postgres
--

COMMENT ON TABLE public.book IS 'it''s';


--
-- Name: book_id_seq; Type: SEQUENCE; Schema: public; Owner: postgres
--

ALTER TABLE public.book ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.book_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: priced; Type: VIEW; Schema: public; Owner: postgres
--

CREATE VIEW public.priced AS
 SELECT book.id,
    book.author_id,
    book.price
   FROM public.book
  WHERE (book.price IS NOT NULL);


ALTER TABLE public.priced OWNER TO postgres;

--
-- Name: sale; Type: TABLE; Schema: sales; Owner: postgres
--

CREATE TABLE sales.sale (
    book_id bigint,
    sold timestamp with time zone
);


ALTER TABLE sales.sale OWNER TO postgres;

--
-- Name: author id; Type: DEFAULT; Schema: public; Owner: postgres
--

ALTER TABLE ONLY public.author ALTER COLUMN id SET DEFAULT nextval('public.author_id_seq'::regclass);


--
-- Data for Name: author; Type: TABLE DATA; Schema: public; Owner: postgres
--

INSERT INTO public.author (id, name, born, photo) VALUES (2, 'Zoë; -- Ünal', NULL, NULL);
INSERT INTO public.author (id, name, born, photo) VALUES (3, 'tab	and "quote"', '1988-12-31', NULL);
INSERT INTO public.author (id, name, born, photo) VALUES (1, 'Ada O''Neil', '1950-03-01', '\xff0027c35c');


--
-- Data for Name: book; Type: TABLE DATA; Schema: public; Owner: postgres
--

INSERT INTO public.book (id, author_id, title, price, kind) OVERRIDING SYSTEM VALUE VALUES (1, 1, 'Joins', 12.50, 'paper');
INSERT INTO public.book (id, author_id, title, price, kind) OVERRIDING SYSTEM VALUE VALUES (2, 1, 'two
lines', 7.25, 'paper');
INSERT INTO public.book (id, author_id, title, price, kind) OVERRIDING SYSTEM VALUE VALUES (3, 2, '/* not a comment */', NULL, 'paper');
INSERT INTO public.book (id, author_id, title, price, kind) OVERRIDING SYSTEM VALUE VALUES (4, NULL, 'Anon', 3.00, 'paper');


--
-- Data for Name: sale; Type: TABLE DATA; Schema: sales; Owner: postgres
--

INSERT INTO sales.sale (book_id, sold) VALUES (1, '2024-05-06 07:08:09.5+00');


--
-- Name: author_id_seq; Type: SEQUENCE SET; Schema: public; Owner: postgres
--

SELECT pg_catalog.setval('public.author_id_seq', 1, false);


--
-- Name: book_id_seq; Type: SEQUENCE SET; Schema: public; Owner: postgres
--

SELECT pg_catalog.setval('public.book_id_seq', 1, false);


--
-- Name: author author_name_key; Type: CONSTRAINT; Schema: public; Owner: postgres
--

ALTER TABLE ONLY public.author
    ADD CONSTRAINT author_name_key UNIQUE (name);


--
-- Name: author author_pkey; Type: CONSTRAINT; Schema: public; Owner: postgres
--

ALTER TABLE ONLY public.author
    ADD CONSTRAINT author_pkey PRIMARY KEY (id);


--
-- Name: book book_pkey; Type: CONSTRAINT; Schema: public; Owner: postgres
--

ALTER TABLE ONLY public.book
    ADD CONSTRAINT book_pkey PRIMARY KEY (id);


--
-- Name: book_title; Type: INDEX; Schema: public; Owner: postgres
--

CREATE INDEX book_title ON public.book USING btree (title);


--
-- Name: book tidy; Type: TRIGGER; Schema: public; Owner: postgres
--

CREATE TRIGGER tidy BEFORE INSERT ON public.book FOR EACH ROW EXECUTE FUNCTION public.tidy();


--
-- Name: book book_author_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: postgres
--

ALTER TABLE ONLY public.book
    ADD CONSTRAINT book_author_id_fkey FOREIGN KEY (author_id) REFERENCES public.author(id);


--
-- Name: sale sale_book_id_fkey; Type: FK CONSTRAINT; Schema: sales; Owner: postgres
--

ALTER TABLE ONLY sales.sale
    ADD CONSTRAINT sale_book_id_fkey FOREIGN KEY (book_id) REFERENCES public.book(id);


--
-- Name: TABLE book; Type: ACL; Schema: public; Owner: postgres
--

GRANT SELECT ON TABLE public.book TO reader;


--
-- PostgreSQL database dump complete
--

\unrestrict dKxtFOo0boLnvWZQjV7GnfsOvSKxbvsjaMGFsbTqF3BgAP00MK4EdrBW2lOHMKI

