"""Every extract that a close can read."""

from cloture.intake.extracts import annuities, assets, claims, curve, life, reinsurance, review
from cloture.intake.spec import Extract

EXTRACTS: dict[str, Extract] = {
    extract.name: extract
    for subject in (claims, review, curve, annuities, reinsurance, assets, life)
    for extract in subject.EXTRACTS
}
