"""A clean set of extracts, and a way to run only the checks on a workspace."""

from cloture.core.errors import DataError
from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows import checklist
from flows.run import Request, archive_inputs, open_close
from tests.support import make_workspace

CLAIMS = (
    "claim_id,line,accident_date,report_date,close_date,policy_id\n"
    "A,motor,2024-03-01,2024-03-05,2025-02-01,P1\nB,motor,2025-02-01,2025-08-01,,P2\n"
)
MOVES = (
    "claim_id,date,paid,recovery,case_reserve,transaction_id\n"
    "A,2024-05-01,300,,200,T1\nA,2025-02-01,250,50,0,T2\nB,2025-08-01,10,,90,T3\n"
)
POLICIES = (
    "policy_id,line,start_date,end_date,written_premium,sum_insured\n"
    "P1,motor,2024-01-01,2024-12-31,366,1000\nP2,motor,2025-01-01,2025-12-31,730,1000\n"
)
CLEAN = {"claims": CLAIMS, "transactions": MOVES, "policies": POLICIES}


def checked(root, settings="", period="2025-12", **extracts):
    """What `cloture check` finds, without its report."""
    make_workspace(root, settings, period, **extracts)
    close = open_close(Request(Workspace.open(root), Period.parse(period)))
    archive_inputs(close)
    try:
        checklist.check(close)
    except DataError:
        assert errors(close.outcome())
    return close.outcome()


def errors(result):
    return {finding.code for finding in result.findings if finding.severity == "error"}


def offenders(result, check):
    """The rows of the file that a check lists, or its records where it lists no rows."""
    rows = result.tables["offending_rows"].query("check == @check")
    return list(rows["record"] if rows["row"].isna().any() else rows["row"].astype(int))


def message(result, code):
    return next(finding.message.en for finding in result.findings if finding.code == code)


def waiver(check, extra=""):
    return f'[[validation.waivers]]\ncheck = "{check}"\nauthor = "Chief actuary"\nreason = "Known"\n{extra}\n'
