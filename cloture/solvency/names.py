"""The risks, segments and kinds of asset that rule packs, settings and extracts may name."""

from __future__ import annotations

from cloture.core.text import Text

#: The charges that the engine calculates or takes as given. A pack's correlations arrange them in a tree.
RISKS: dict[str, Text] = {
    "interest": Text("Interest rate", "Taux d'intérêt"),
    "equity_type1": Text("Listed in the EEA or OECD", "Cotées dans l'EEE ou l'OCDE"),
    "equity_type2": Text("Other equities and funds", "Autres actions et fonds"),
    "property": Text("Property", "Immobilier"),
    "spread": Text("Spread", "Spread"),
    "concentration": Text("Concentration", "Concentration"),
    "currency": Text("Currency", "Change"),
    "default_type1": Text("Reinsurers and banks", "Réassureurs et banques"),
    "default_type2": Text("Receivables", "Créances"),
    "non_life_premium_reserve": Text("Non-life premium and reserve", "Primes et réserves non-vie"),
    "non_life_lapse": Text("Non-life lapse", "Cessation non-vie"),
    "non_life_catastrophe": Text("Non-life catastrophe", "Catastrophe non-vie"),
    "health_premium_reserve": Text("Health premium and reserve", "Primes et réserves santé"),
    "health_lapse": Text("Health lapse", "Cessation santé"),
    "health_catastrophe": Text("Health catastrophe", "Catastrophe santé"),
    "annuity_mortality": Text("Annuity mortality", "Mortalité des rentes"),
    "annuity_longevity": Text("Annuity longevity", "Longévité des rentes"),
    "annuity_disability": Text("Annuity disability", "Invalidité des rentes"),
    "annuity_expense": Text("Annuity expenses", "Frais des rentes"),
    "annuity_revision": Text("Annuity revision", "Révision des rentes"),
    "annuity_lapse": Text("Annuity lapse", "Rachat des rentes"),
    "life_mortality": Text("Life mortality", "Mortalité vie"),
    "life_longevity": Text("Life longevity", "Longévité vie"),
    "life_disability": Text("Life disability", "Invalidité vie"),
    "life_expense": Text("Life expenses", "Frais vie"),
    "life_revision": Text("Life revision", "Révision vie"),
    "life_lapse": Text("Life lapse", "Rachat vie"),
    "life_catastrophe": Text("Life catastrophe", "Catastrophe vie"),
}

MODULES: dict[str, Text] = {
    "scr": Text("Required capital", "Capital requis"),
    "basic": Text("Basic SCR", "SCR de base"),
    "market": Text("Market", "Marché"),
    "equity": Text("Equity", "Actions"),
    "default": Text("Counterparty default", "Défaut de contrepartie"),
    "life": Text("Life underwriting", "Souscription vie"),
    "health": Text("Health and workers' compensation", "Santé et accidents du travail"),
    "health_non_life": Text("Health not similar to life", "Santé non similaire à la vie"),
    "annuities": Text("Annuities in payment", "Rentes en service"),
    "non_life": Text("Non-life underwriting", "Souscription non-vie"),
    "diversification": Text("Diversification", "Diversification"),
    "intangible": Text("Intangible assets", "Actifs incorporels"),
    "operational": Text("Operational", "Opérationnel"),
    "loss_absorption": Text("Loss absorption by taxes and provisions", "Absorption par les impôts et les provisions"),
    "non_life_margin": Text("Non-life margin (the larger basis)", "Marge non-vie (la plus élevée des deux bases)"),
    "premium_basis": Text("On premiums", "Sur les primes"),
    "claims_basis": Text("On claims", "Sur les sinistres"),
    "annuity_margin": Text("Margin on annuities", "Marge sur les rentes"),
    "life_margin": Text("Life margin", "Marge vie"),
}

#: What a calculation takes from the user, beside the charges themselves.
INPUTS: dict[str, Text] = {
    "symmetric_adjustment": Text("Symmetric adjustment of equities", "Ajustement symétrique des actions"),
    "mcr_floor": Text("Absolute floor of the MCR", "Plancher absolu du MCR"),
    "future_premiums": Text("Premiums earned beyond twelve months", "Primes acquises au-delà de douze mois"),
    "life_premiums": Text("Life premiums", "Primes vie"),
    "extrapolation": Text("Ultimate forward rate", "Taux à terme ultime"),
    "opening_claims_provision": Text("Opening claims provision", "Provision pour sinistres d'ouverture"),
}

#: The Solvency II segments, with the names of lines that fall into them when closing.toml says nothing.
SEGMENTS: dict[str, tuple[str, ...]] = {
    "motor_liability": ("motor", "auto", "automobile", "rc auto", "rc automobile"),
    "other_motor": ("dommages auto",),
    "marine": ("transport", "maritime", "aviation"),
    "fire": ("property", "incendie"),
    "general_liability": ("liability", "rc", "responsabilite civile", "rc generale"),
    "credit": ("caution",),
    "legal_expenses": ("protection juridique",),
    "assistance": (),
    "miscellaneous": ("divers", "risques divers"),
    "np_casualty": (),
    "np_marine": (),
    "np_property": (),
    "medical_expense": ("maladie",),
    "income_protection": (),
    "workers_comp": ("workers compensation", "at", "accidents du travail"),
    "np_health": (),
}

KINDS: dict[str, Text] = {
    "government_bond": Text("Government bonds", "Obligations d'État"),
    "bond": Text("Other bonds and loans", "Autres obligations et prêts"),
    "covered_bond": Text("Covered bonds", "Obligations garanties"),
    "bond_fund": Text("Bond funds", "OPCVM obligataires"),
    "equity": Text("Equities", "Actions"),
    "participation": Text("Strategic holdings", "Participations stratégiques"),
    "long_term_equity": Text("Long-term equities", "Actions de long terme"),
    "infrastructure": Text("Infrastructure projects", "Projets d'infrastructure"),
    "infrastructure_corporate": Text("Infrastructure companies", "Sociétés d'infrastructure"),
    "fund": Text("Other funds", "Autres OPCVM"),
    "property": Text("Property", "Immobilier"),
    "cash": Text("Cash at bank", "Trésorerie"),
    "receivable": Text("Receivables", "Créances"),
    "overdue_receivable": Text("Overdue from intermediaries", "Créances échues sur intermédiaires"),
    "intangible": Text("Intangible assets", "Actifs incorporels"),
    "other": Text("Other assets", "Autres actifs"),
    "liability": Text("Other liabilities", "Autres passifs"),
}
BONDS = ("government_bond", "bond", "covered_bond", "bond_fund")
EQUITIES = ("equity", "participation", "long_term_equity", "infrastructure", "infrastructure_corporate", "fund")

#: Credit quality steps run from 0 to 6. This one stands for no rating.
UNRATED = 7


def label(name: str) -> Text:
    """A module that a workspace's pack invents is shown under its own name."""
    return RISKS.get(name) or MODULES.get(name) or INPUTS.get(name) or Text(name, name)
