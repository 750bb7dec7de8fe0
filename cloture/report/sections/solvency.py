"""Solvency: the regimes side by side, then each one's capital, balance sheet and inputs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cloture.core.text import Text
from cloture.report.blocks import Bars, Block, Cards, Field, Group, Node, Paragraph, Table, Tree, fold
from cloture.report.pack import Pack
from cloture.solvency.names import KINDS, RISKS, label
from cloture.solvency.sensitivities import SENSITIVITIES

TITLE = Text("Solvency", "Solvabilité")

_LINE = Field("line", Text("Line", "Branche"))
_OWN_FUNDS = Text("Own funds", "Fonds propres")
_REQUIRED = Text("Required capital", "Capital requis")
_RATIO = Text("Solvency ratio", "Ratio de solvabilité")
_ITEMS = KINDS | {
    "recoverables": Text("Reinsurance recoverables", "Part des réassureurs"),
    "expected_default": Text("Expected default of reinsurers", "Défaut attendu des réassureurs"),
    "unrealised": Text("Unrealised gains admitted, or losses", "Plus-values latentes admises, ou moins-values"),
    "claims": Text("Claims provision", "Provision pour sinistres"),
    "premiums": Text("Premium provision", "Provision de primes"),
    "annuities": Text("Annuities in payment", "Rentes en service"),
    "life": Text("Life provision", "Provision vie"),
    "risk_margin": Text("Risk margin", "Marge de risque"),
}
_NIL = Text("Not given: nil", "Non fourni : nul")
_IF_MISSING = {
    "extrapolation": Text(
        "Not given: the close's curve serves throughout", "Non fourni : la courbe de l'arrêté sert partout"
    ),
    "opening_claims_provision": Text(
        "Not given: case reserves serve", "Non fournie : les provisions dossier en tiennent lieu"
    ),
    "mcr_floor": Text("Not given: no floor applies", "Non fourni : aucun plancher ne s'applique"),
}
_HOME_GOVERNMENT = Text(
    "By the company's choice, government bonds in its own currency bear no spread or concentration charge. The "
    "risk-based regimes themselves would charge them by rating.",
    "Par choix de la société, les obligations d'État dans sa devise ne supportent ni risque de spread ni risque de "
    "concentration. Les régimes fondés sur les risques les choqueraient selon leur notation.",
)
_RATES = ("symmetric_adjustment", "extrapolation")


def blocks(pack: Pack) -> list[Block]:
    if "solvency_regimes" not in pack.result.tables:
        return []
    regimes = pack.result.tables["solvency_regimes"].to_dict("records")
    shown: list[Block] = [Cards(["solvency_ratio", "own_funds", "scr", "mcr", "risk_margin"])]
    if regimes[0]["lead"]:
        words = ("The lead regime is {regime}.", "Régime de référence : {regime}.")
        shown.append(Paragraph(Text(*words, regime=_title(regimes[0]))))
    if any(finding.code == "solvency.home_government_exempt" for finding in pack.result.findings):
        shown.append(Paragraph(_HOME_GOVERNMENT))
    shown += _side_by_side(pack.result.tables["solvency_regimes"]) if len(regimes) > 1 else []
    lead, *others = (Group(_title(row), _regime(pack, row), folded=at > 0) for at, row in enumerate(regimes))
    provisions = fold("Best estimates by line", "Meilleures estimations par branche", *_provisions(pack))
    return [*shown, lead, provisions, Group(Text("Other regimes", "Autres régimes"), others)]


def _title(row: Mapping[Any, Any]) -> Text:
    return Text(row["title"], row["title_fr"])


def _rows(pack: Pack, table: str, regime: str) -> pd.DataFrame:
    frame = pack.result.tables.get(table, pd.DataFrame({"regime": []}))
    return frame[frame["regime"] == regime]


def _side_by_side(regimes: pd.DataFrame) -> list[Block]:
    titles = [_title(row) for row in regimes.to_dict("records")]
    fields = [
        Field("name", Text("Regime", "Régime")),
        Field("technical_provisions", Text("Technical provisions", "Provisions techniques"), "money"),
        Field("risk_margin", Text("Of which risk margin", "Dont marge de risque"), "money"),
        Field("own_funds", _OWN_FUNDS, "money"),
        Field("scr", _REQUIRED, "money"),
        Field("solvency_ratio", _RATIO, "ratio"),
        Field("mcr", "MCR", "money"),
        Field("mcr_ratio", Text("Cover of the MCR", "Couverture du MCR"), "ratio"),
    ]
    return [
        Table(Text("The regimes side by side", "Comparaison des régimes"), regimes.assign(name=titles), fields),
        Bars(
            Text("Own funds against required capital, by regime", "Fonds propres et capital requis, par régime"),
            titles,
            [(_OWN_FUNDS, regimes["own_funds"].tolist()), (_REQUIRED, regimes["scr"].tolist())],
        ),
    ]


def _regime(pack: Pack, row: Mapping[Any, Any]) -> list[Block]:
    name, economic = row["regime"], row["engine"] == "risk_based"
    tree = _rows(pack, "solvency_tree", name).to_dict("records")
    allocated = pack.result.by_line("scr.allocated", name)
    by_line = Text("The SCR allocated to lines", "SCR alloué aux branches")
    return [
        *_capital(_node(tree[0], tree)),
        *_sensitivities(_rows(pack, "solvency_sensitivities", name)),
        _balance_sheet(_rows(pack, "solvency_balance_sheet", name), economic),
        *([Bars(by_line, list(allocated), [("SCR", list(allocated.values()))])] if allocated else []),
        *_inputs(_rows(pack, "solvency_inputs", name)),
        *(
            [Group(Text("Volumes and counterparties", "Volumes et contreparties"), _details(pack, name), True)]
            * economic
        ),
    ]


def _capital(root: Node) -> list[Block]:
    """The modules, and folded under them the whole tree, which fills a page."""
    title = Text("What the required capital is made of", "Composition du capital requis")
    modules = _pruned(root, 2)
    if modules == root:
        return [Tree(title, root)]
    whole = Tree(Text("Required capital, risk by risk", "Capital requis, risque par risque"), root)
    return [Tree(title, modules), fold("Inside each module", "Détail de chaque module", whole)]


def _pruned(node: Node, depth: int) -> Node:
    return Node(node.label, node.value, [_pruned(child, depth - 1) for child in node.children if depth])


def _node(row: Mapping[Any, Any], rows: list[dict]) -> Node:
    """Nil risks are left out, and a module with a single risk shows no parts."""
    parts = [_node(child, rows) for child in rows if child["parent"] == row["risk"] and child["charge"]]
    if len(parts) > 1 and row["diversification"]:
        parts.append(Node(label("diversification"), row["diversification"]))
    if len(parts) == 1 and row["risk"] in ("health_non_life", "annuities"):
        return parts[0]
    return Node(label(row["risk"]), row["charge"], parts)


def _balance_sheet(rows: pd.DataFrame, economic: bool) -> Tree:
    def side(name: str, title: Text, sign: int) -> Node:
        amounts = dict(rows.loc[rows["side"] == name, ["item", "amount"]].to_numpy())
        items = [Node(_ITEMS[item], sign * amount) for item, amount in amounts.items() if item != "total"]
        return Node(title, sign * amounts["total"], items)

    sides = [side("assets", Text("Assets", "Actif"), 1), side("liabilities", Text("Liabilities", "Passif"), -1)]
    titles = (Text("Statutory balance sheet", "Bilan comptable"), Text("Economic balance sheet", "Bilan économique"))
    return Tree(titles[economic], Node(_OWN_FUNDS, side("own_funds", _OWN_FUNDS, 1).value, sides))


def _sensitivities(rows: pd.DataFrame) -> list[Block]:
    if rows.empty:
        return []
    names = [
        SENSITIVITIES[case][0] if case in SENSITIVITIES else Text("As closed", "Situation centrale")
        for case in rows["case"]
    ]
    fields = [
        Field("name", Text("Shock", "Choc")),
        Field("own_funds", _OWN_FUNDS, "money"),
        Field("scr", "SCR", "money"),
        Field("solvency_ratio", _RATIO, "ratio"),
        Field("points", Text("Change, in points", "Écart, en points"), "count"),
    ]
    return [
        Table(
            Text("Sensitivities of the ratio", "Sensibilités du ratio"),
            rows.assign(name=names, points=rows["change"] * 100),
            fields,
            totals=[0],
        )
    ]


def _inputs(rows: pd.DataFrame) -> list[Block]:
    if rows.empty:
        return []

    def treatment(name: str, value: float) -> Text:
        if pd.isna(value):
            return _IF_MISSING.get(name, _NIL)
        if name in _RATES:
            return Text("Given: {rate:.2%}", "Fourni : {rate:.2%}", rate=value)
        return Text("Given", "Fourni") if value or name in RISKS else Text("Nil", "Nul")

    frame = rows.assign(
        name=[label(name) for name in rows["input"]],
        treatment=[treatment(*row) for row in rows[["input", "value"]].to_numpy()],
        amount=rows["value"].where(~rows["input"].isin(_RATES)),
    )
    fields = [
        Field("name", Text("Input", "Donnée")),
        Field("treatment", Text("In this close", "Dans cet arrêté")),
        Field("amount", Text("Amount", "Montant"), "money"),
    ]
    return [Table(Text("Taken as input, not calculated", "Données prises en entrée, non calculées"), frame, fields)]


def _details(pack: Pack, regime: str) -> list[Block]:
    segments = [
        Field("segment", "Segment", "code"),
        Field("premium_volume", Text("Premium volume", "Volume de primes"), "money"),
        Field("reserve_volume", Text("Reserve volume", "Volume de provisions"), "money"),
        Field("premium_sigma", Text("Premium σ", "σ des primes"), "ratio"),
        Field("reserve_sigma", Text("Reserve σ", "σ des provisions"), "ratio"),
        Field("regional_index", Text("Regional index", "Indice régional"), "factor"),
    ]
    names = [
        Field("name", Text("Counterparty", "Contrepartie")),
        Field("recoverable", Text("Recoverable", "Provisions cédées"), "money"),
        Field("loss_given_default", Text("Loss given default", "Perte en cas de défaut"), "money"),
        Field("chance", Text("Probability of default", "Probabilité de défaut"), "ratio"),
    ]
    counterparties = _rows(pack, "solvency_counterparties", regime)
    chances = [Text("{p:.3%}", "{p:.3%}", p=p) for p in counterparties.get("probability", ())]
    return [
        Table(
            Text("Net volumes by segment", "Volumes nets par segment"),
            _rows(pack, "solvency_segments", regime),
            segments,
        ),
        Table(Text("Reinsurers and banks", "Réassureurs et banques"), counterparties.assign(chance=chances), names),
    ]


def _provisions(pack: Pack) -> list[Block]:
    if "solvency_provisions" not in pack.result.tables:
        return []
    frame = pack.result.tables["solvency_provisions"]
    titles = {
        "claims": Text("Claims", "Sinistres"),
        "premiums": Text("Premiums", "Primes"),
        "annuities": Text("Annuities", "Rentes"),
        "life": Text("Life", "Vie"),
        "gross": Text("Gross", "Brut"),
        "ceded": Text("Ceded", "Cédé"),
        "net": Text("Net", "Net"),
    }
    fields = [Field(name, title, "money") for name, title in titles.items() if frame[name].any()]
    return [Table(Text("Gross, ceded and net", "Brut, cédé et net"), frame, [_LINE, *fields])]
