-- Grain: one claim drawn for review. In each stratum of `quotas`, those that come first in an order set by $seed.
SELECT claim_id, line, origin, stratum, case_reserve::DOUBLE AS system_reserve
FROM population
JOIN quotas USING (stratum)
QUALIFY row_number() OVER (PARTITION BY stratum ORDER BY md5($seed || ':' || claim_id), claim_id) <= quota
ORDER BY stratum, claim_id
