-- Grain: one cell, without its case, spacing and accents.
CREATE OR REPLACE TEMP MACRO folded(cell) AS
    regexp_replace(strip_accents(lower(coalesce(cell, ''))), '[\s\pZ_.''’-]', '', 'g');
