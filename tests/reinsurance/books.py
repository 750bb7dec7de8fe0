"""A book small enough to cede by hand."""

from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows.checklist import check
from flows.run import Request, archive_inputs, open_close
from flows.subjects import reinsurance, reserving, valuation

CLAIMS = """claim_id,line,accident_date,report_date,policy_id,event_id
A,motor,2023-03-01,2023-03-02,,
B,motor,2024-02-01,2024-02-02,,
C,motor,2024-05-01,2024-05-02,,
D,motor,2024-07-01,2024-07-02,,
E,motor,2025-01-10,2025-01-11,,
F,motor,2025-12-30,2026-01-05,,
S,motor,2023-06-01,2023-06-02,,
G,fire,2023-04-01,2023-04-02,P1,
H,fire,2024-04-01,2024-04-02,P2,
I,fire,2025-08-01,2025-08-02,P3,storm
J,fire,2025-08-01,2025-08-03,P4,storm
"""
TRANSACTIONS = """claim_id,date,paid,recovery,case_reserve
A,2023-03-02,1000000,0,3000000
A,2024-03-02,2500000,0,
A,2025-03-02,0,500000,1000000
B,2024-02-02,0,0,9000000
B,2025-02-02,3000000,0,6000000
C,2024-05-02,8000000,0,0
D,2024-07-02,0,0,1000000
D,2024-07-02,0,0,6000000
E,2025-01-11,100000,0,2400000
E,2026-01-11,2400000,0,5000000
F,2026-01-05,0,0,7000000
S,2023-06-02,300000,0,0
S,2025-06-02,1300000,0,0
G,2023-04-02,400,0,600
G,2024-04-02,400,0,200
G,2025-04-02,200,0,0
H,2024-04-02,100,0,100
H,2025-04-02,100,0,0
I,2025-08-02,200,0,200
J,2025-08-03,100,0,300
"""
LAYER = """
[[reinsurance.layers]]
name = "first"
lines = ["motor"]
retention = 2_000_000
limit = 5_000_000
reinstatements = [1.0]
"""
BOOK = {"claims": CLAIMS, "transactions": TRANSACTIONS}


def ceded(root, period="2025-12"):
    """The close as far as the cession, unpublished."""
    with (workspace := Workspace.open(root)).locked():
        running = open_close(Request(workspace, Period.parse(period)))
        for stage in (
            archive_inputs,
            check,
            valuation.build_curve,
            reserving.reserve,
            valuation.value,
            reinsurance.cede,
        ):
            stage(running)
    return running
