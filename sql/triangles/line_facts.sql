-- Grain: one line. Where its history starts, and which measures its data can give.
SELECT
    line_no, line,
    (SELECT min(origin) FROM claim_origins AS c WHERE c.line_no = plan.line_no) AS oldest,
    (SELECT min(event) FROM claim_origins AS c WHERE c.line_no = plan.line_no) AS first_event,
    (SELECT min(month) FROM movements AS m WHERE m.line_no = plan.line_no AND paid <> 0) AS paid_by,
    line_no IN (SELECT line_no FROM movements WHERE change IS NOT NULL) AS has_case_reserves,
    line_no IN (SELECT line_no FROM claim_counts WHERE closed > 0) AS has_closures
FROM plan
ORDER BY line_no
