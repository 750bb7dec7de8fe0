from cloture.intake.spec import Extract

EXTRACTS: tuple[Extract, ...] = ()
