-- Grain: one cell. Cheap strict readings of the usual spellings: NULL for any other, which spelled.sql then tries.

CREATE OR REPLACE TEMP MACRO quick_point(cell) AS
    CASE WHEN NOT contains(cell, '_') THEN cell END;

CREATE OR REPLACE TEMP MACRO quick_comma(cell) AS
    CASE WHEN NOT contains(cell, '_') AND NOT contains(cell, '.') THEN replace(cell, ',', '.') END;

CREATE OR REPLACE TEMP MACRO quick_whole(cell) AS
    CASE WHEN NOT contains(cell, '_') AND NOT contains(cell, '.') THEN cell END;

-- Before the decimal mark is known: 10.60 and 0.035 prove a decimal point, 1.234 does not.
CREATE OR REPLACE TEMP MACRO quick_sure(cell) AS
    CASE
        WHEN NOT contains(cell, '_') AND NOT ends_with(cell, ' ')
            AND (cell NOT LIKE '%.___' OR starts_with(cell, '0.') OR strlen(cell) > 8 AND NOT contains(cell, ' ') AND NOT starts_with(cell, '0'))
        THEN cell
    END;

CREATE OR REPLACE TEMP MACRO quick_iso(cell) AS
    CASE WHEN cell LIKE '____-__-__' AND cell >= '19' AND cell < '22' THEN TRY_CAST(cell AS DATE) END;

CREATE OR REPLACE TEMP MACRO quick_day_first(cell) AS
    CASE
        WHEN cell LIKE '__/__/20__' AND NOT ends_with(cell, ' ') THEN try_strptime(cell, '%d/%m/%Y')::DATE
        ELSE quick_iso(cell)
    END;

-- Without case, spacing and accents.
CREATE OR REPLACE TEMP MACRO folded(cell) AS
    regexp_replace(strip_accents(lower(coalesce(cell, ''))), '[\s\pZ_.''’-]', '', 'g');
