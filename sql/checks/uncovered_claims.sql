-- Grain: one claim whose policy has no row covering its accident. Accidents before the first policy are not judged.
SELECT _file, _row, claim_id, policy_id, accident_date
FROM known_claims AS c
WHERE policy_id IS NOT NULL
  AND accident_date >= (SELECT min(start_date) FROM known_policies)
  AND NOT EXISTS (
      FROM known_policies AS p WHERE p.policy_id = c.policy_id AND c.accident_date BETWEEN p.start_date AND p.end_date
  )
