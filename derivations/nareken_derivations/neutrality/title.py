"""The paper, to which each section adds its claims."""

import nareken as nk
from nareken_derivations.translations import dutch

paper = nk.Paper(
    "Actuarial neutrality",
    source="Commissie Pensioenhervorming 2020-2040, 'Nota over de actuariële neutraliteit', "
    "annex III. Life table: Statbel (Statistics Belgium), 2013, both sexes.",
    about="A pension that is taken n years before 65 is cut so that its expected present value "
    "stays the same. Formulas are checked for any life table, any last age and any n.",
    decimal=",",
)
paper.translate("nl", dutch("nareken_derivations.neutrality"))
