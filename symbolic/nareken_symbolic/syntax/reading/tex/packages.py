"""The macros of installed packages that formulas often use, as far as their meaning goes."""

KNOWN_PACKAGES = {
    "physics": r"""
        \NewDocumentCommand{\qty}{g}{\IfValueT{#1}{\left\{#1\right\}}}
        \NewDocumentCommand{\pqty}{m}{\left(#1\right)}
        \NewDocumentCommand{\bqty}{m}{\left[#1\right]}
        \NewDocumentCommand{\Bqty}{m}{\left\{#1\right\}}
        \NewDocumentCommand{\abs}{s m}{\left|#2\right|}
        \NewDocumentCommand{\dd}{g}{\,\mathrm{d}\IfValueT{#1}{#1}}
        \NewDocumentCommand{\eval}{s m}{\left.#2\right|}
        \NewDocumentCommand{\flatfrac}{m m}{(#1)/(#2)}
        \NewDocumentCommand{\qq}{s m}{\quad\text{#2}\quad}
        \NewDocumentCommand{\vb}{s m}{\mathbf{#2}}
        \def\qand{\qq{and}} \def\qif{\qq{if}} \def\qfor{\qq{for}} \def\qc{,\quad}
    """,
    "commath": r"""
        \def\dif{\,\mathrm{d}}
        \NewDocumentCommand{\abs}{o m}{\left|#2\right|}
        \NewDocumentCommand{\del}{o m}{\left(#2\right)}
        \NewDocumentCommand{\sbr}{o m}{\left[#2\right]}
        \NewDocumentCommand{\od}{O{1} m m}{\dv[#1]{#2}{#3}}
        \NewDocumentCommand{\pd}{O{1} m m}{\pdv[#1]{#2}{#3}}
    """,
}
