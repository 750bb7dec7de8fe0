-- Grain: one cell. Every spelling of a number or a date that a plain cast does not read; NULL if it cannot be read.
-- The variables hold the file's conventions (cloture/intake/conventions.py).

-- In lower case, with one kind of space, minus sign and digit.
CREATE OR REPLACE TEMP MACRO words(cell) AS
    translate(
        lower(trim(cell)),
        chr(160) || chr(8199) || chr(8201) || chr(8239) || '−–—’٠١٢٣٤٥٦٧٨٩',
        '    ---''0123456789'
    );

-- A dash alone or with the file's currency, as Excel's accounting format writes 0.
CREATE OR REPLACE TEMP MACRO is_dash(cell) AS
    CASE WHEN regexp_matches(cell, '^\D*$') THEN regexp_full_match(words(cell), getvariable('dash_form')) END;

-- The commonest spelling after the plain one, 1 234,50, at a fraction of the cost of number_text.
CREATE OR REPLACE TEMP MACRO unspaced(cell) AS
    CASE
        WHEN regexp_full_match(cell, getvariable('spaced_form'))
        THEN cell.replace(' ', '').replace(chr(160), '').replace(chr(8239), '').replace(',', '.')
    END;

-- A number in the spelling that a cast reads.
CREATE OR REPLACE TEMP MACRO number_text(w) AS
    CASE
        WHEN regexp_full_match(w, '[-+]?\d+([.,]\d+)?e[-+]?\d{1,2}') THEN replace(w, ',', '.')
        WHEN regexp_full_match(w, getvariable('number_form')) THEN
            CASE WHEN contains(w, '-') OR contains(w, '(') THEN '-' ELSE '' END
            || translate(regexp_extract(w, '(?:^[-+( ]*[.,])?\d[\d., '']*'), getvariable('marks'), '.')
            || CASE WHEN contains(w, '%') THEN 'e-2' ELSE '' END
    END;

-- A date without its time of day, its parts joined by '-': 31JAN2024 and 1012024 have three parts too.
CREATE OR REPLACE TEMP MACRO date_words(cell) AS
    words(cell)
        .strip_accents()
        .regexp_replace('([ t]+|:)\d\d?[:h]\d\d[\d:.,+ apmz-]*$|^(\d{5})[.,]\d+(e0)?$', '\2')
        .regexp_replace('^1er', '1')
        .regexp_replace('^(\d\d?)([a-z]+)(\d+)$', '\1-\2-\3')
        .regexp_replace('^(\d\d?)(\d\d)((19|20)\d\d)$', '\1-\2-\3')
        .regexp_replace('[-/., ]+', '-', 'g');

CREATE OR REPLACE TEMP MACRO full_year(digits) AS
    CASE
        WHEN length(digits) = 4 THEN digits
        ELSE (getvariable('last_year') - (getvariable('last_year') - TRY_CAST(digits AS INTEGER)) % 100)::VARCHAR
    END;

CREATE OR REPLACE TEMP MACRO month_number(name) AS
    (list_position(getvariable('month_names'), name) - 1) % 12 + 1;

CREATE OR REPLACE TEMP MACRO iso_text(w) AS
    CASE
        WHEN regexp_full_match(w, '\d{4}-\d\d?-\d\d?') THEN w
        WHEN regexp_full_match(w, '(19|2[01])\d\d(0\d|1[0-2])\d\d') THEN concat_ws('-', w[1:4], w[5:6], w[7:8])
        WHEN regexp_full_match(w, '\d{5}') THEN (DATE '1899-12-30' + w::INTEGER)::VARCHAR
        ELSE list_transform(
            [regexp_extract(w, getvariable('date_form'), ['a', 'b', 'c'])],
            lambda p: CASE
                WHEN p.a = '' THEN NULL
                WHEN p.b >= 'a' THEN full_year(p.c) || '-' || month_number(p.b) || '-' || p.a
                WHEN p.a >= 'a' THEN full_year(p.c) || '-' || month_number(p.a) || '-' || p.b
                WHEN getvariable('date_order') = 'ymd' THEN full_year(p.a) || '-' || p.b || '-' || p.c
                WHEN getvariable('date_order') = 'mdy' THEN full_year(p.c) || '-' || p.a || '-' || p.b
                WHEN getvariable('date_order') = 'dmy' OR p.a = p.b THEN full_year(p.c) || '-' || p.b || '-' || p.a
            END
        )[1]
    END;

CREATE OR REPLACE TEMP MACRO as_date(w) AS
    TRY_CAST(nullif(regexp_extract(iso_text(w), '^(18|19|20|21)\d\d-\d\d?-\d\d?$'), '') AS DATE);
