"""The words of a tensile test in English, German, Swedish and French, in lower case and without their accents.

No such list is complete. A heading with none of these words, or with one more, is left to the numbers and the user.
"""

import re
import unicodedata

from rebarscan.units import stem_and_unit


def _pattern(parts: str, words: str = "") -> str:
    """`parts` may stand inside a compound; `words` stand alone. It is compiled only if a test is read."""
    alone = [rf"(?<![^\W\d_])(?:{'|'.join(words.split())})(?![^\W\d_])"] * bool(words)
    return "|".join([*parts.split(), *alone])


STRESS = _pattern("stress spannung spanning contrainte sigma σ")
FORCE = _pattern("force load kraft belastung belastning effort charge", "last f p")
STRAIN = _pattern("strain dehnung tojning ε", "eps epsilon")
EXTENSION = _pattern(
    r"exten[sz][a-z]* elongation allongement verlangerung forlangning langenanderung langdandring verformung "
    r"deform[a-z]* standard_?(?:weg|travel) δ_?l",
    "ext dl",
)
TRAVEL = _pattern(
    r"cross_?head travers[a-z]* travel stroke displ[a-z]* deplacement position kolben machine maschinen? maskin weg "
    r"actuator piston verin tvar(?:balk|huvud)s? forskjutning forflyttning nominal_strain nominelle_dehnung",
    "disp course vag slag kolv lage ram",
)
ON_THE_SPECIMEN = _pattern(
    "extensomet[a-z]* dehnungsaufnehmer tojningsgivare standard_?(?:weg|travel) clip video", "lvdt dic"
)
# Other languages' words are here too, since to miss one makes a steel a tenth too strong.
TRUE = _pattern(
    r"true wahre?[nrs]? logarith?m[a-z]* hencky cauchy rationnel(?:le)? rzeczywist[a-z]* verdade[a-z]* истинн[а-я]* 真",
    "sann[a]? sant verklig[a]? vraie? reel(?:le)? log ver[ao] reale? ware tosi sand",
)
OTHER = _pattern(
    "^t$ _s$ rate speed geschw hastighet vitesse time zeit temps duree transver lateral width breite bredd largeur "
    "quer plasti command soll setpoint consigne borvarde error peak temperat diamet durchmesser thick",
    r"at bei vid max[a-z]* modul[a-z]* yield break bruch[a-z]* brott[a-z]* rupture cycle count number min sec "
    r"[a-z]*tid index area",
)
# They change nothing of a quantity's meaning.
HARMLESS = _pattern(
    "engineering tensile tension traction axiale? longitudinale? standard nominale? nominell[ae]? technische? "
    "teknisk[at]? ingenieurs? ingenjors? conventionnel(?:le)? absolute? absolue? totale? gesamt averaged? moyenne? "
    "mittel medel measured gemessene? uppmatt mesuree? applied specimen sample proben? eprouvette channel kanal canal "
    "gauge gage sensor capteur givare cellule cell relati[fv]e? normale? langs pruf drag prov zug value wert",
    "eng nom avg ch mean de du des la le l d of the von in en av test raw data "
    "x y z xx yy zz a b c e n r s es ave composite",
)


def spelt(text: str) -> tuple[str, str]:
    """A heading or a label without its accents, and its unit."""
    stem, unit = stem_and_unit(text.lstrip("#/ "))
    stem = "".join(letter for letter in unicodedata.normalize("NFD", stem) if not unicodedata.combining(letter))
    return re.sub("(?<=[ao])e(?=n[gd]|nn|jn)", "", stem), unit  # as in "Laenge"


def unknown_in(stem: str) -> list[str]:
    """What is left of a heading without all the words above, and without numbers."""
    for known in (ON_THE_SPECIMEN, TRAVEL, EXTENSION, STRAIN, STRESS, FORCE, TRUE, HARMLESS):
        stem = re.sub(known, "_", stem)
    return re.findall(r"[^\W\d_]+", stem)
