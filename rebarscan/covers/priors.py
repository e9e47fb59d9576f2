"""The numbers by which a cover is told from steel, each with its unit and its reason.

A pair is the median of a log-normal distribution, and the standard deviation of its logarithm. A mixture maps each pair
to its share. A length in diameters ends in `_D`. The sizes of covers are engineering estimates.
"""

# What is worth a trial

ROUNDS = 4  # each takes off one layer of covers
LEVELS = 3  # that are tried in one round
THINNEST = 0.07  # mm; paint has 0.1, and less is the steel's own scale
ROUGHEST_ROLLED = 0.017  # mm of texture
SPOILT_FIT = 0.028  # mm of texture
STILL_HELD = 0.98  # of the smooth steel, by a fit that no cover has lifted
LEAST_ROUGH = 0.15  # of the surface, that could have spoilt it
WIDEST_LABEL = 120.0  # mm; a longer cover keeps a level of its own
THINNEST_CABLE = 0.3  # mm, over a cell; so narrow a thing must be as high to be told from a seam
PEAK = 4.0  # textures that a cover must stand above the steel, which chance does not
FOOT = 2.5  # textures, down to which it is followed
LEFT_OVER_RIBS = 0.55  # of its height that a cover keeps in the mean over a diameter, and a misplaced rib does not
SMALLEST_D2 = 0.2  # diameters squared; a smaller lump cannot lift the fit, and is taken off afterwards
BEND_MISFIT_D = 0.015  # by which the fit may miss the flattened outline of a corroded bend
LONGEST_MARK_D = 3.0  # three thickened ribs in a row
ABRUPT = 0.65  # share of its rise that a cover's edge makes within two rings; a yield front makes about half
STEEPER_THAN_YIELD_D = 0.012  # rise within half a diameter; the deepest plateau gives 0.0095
MOST_COVERED = 0.75  # of the surface; the rest must show the rolled bar
MOST_BRIDGED = 0.42  # of the circumference: a third, and the rim round a cover
SHORTEST_BARE_D = 2.0  # of that rest; on less, ribs cannot be told from covers
THREAD_PITCHES_D = (0.06, 0.2)  # ISO 261 has 0.1 to 0.17 for coarse threads; ribs lie at least twice as far apart
SHALLOWEST_THREAD_D = 0.01  # amplitude; a thread has a quarter of its pitch, which the scan rounds off
BETWEEN_TURNS_D = 0.3  # the widest space between the parts of one object, such as the turns of a wire
THINNEST_SLEEVE_D = 0.08  # cleaning takes no part of a thinner one for an object
THICKEST_D = 0.4  # a coupler's wall; what reaches farther from the bar is a clamp or a support
SKIRT = ((0.15, 0.3), (0.65, 0.35))  # by a patch's height in mm: the share of it below which a ring is steel
SAME_COVERS = 0.85  # share of the suspects that must prove to be covers for the trial's fit to stand
SHOWS_SIZE = 0.4  # share of a ring that must be smooth for it to show a size
SHOWS_LEVEL = 0.25  # the same for a rough idea of it
WORTH_A_TRIAL = 0.1  # probability of a cover, by a fit that it may have spoilt
ALL_ROUND = 0.75  # share of a ring that counts as all of it
CENTRED_D = 0.01  # a centreline that lies farther from the steel's axis distorts the ribs

# How often a patch that stands above its surroundings is each of these, by where it lies: clear of the bar's ends,
# at one of them, or at both. Accelerated tests coat both ends, and corrode what lies between.

COVER = (0.1, 0.05, 0.04)
COAT = (0.002, 0.005, 0.03)
SWELLING = (0.01, 0.01, 0.002)
UNYIELDED = (0.04, 0.14, 0.12)
UNCORRODED = (0.008, 0.03, 0.16)
LESS_CORRODED = (0.1, 0.06, 0.04)
UNDER_A_COVER = 0.05  # odds for one all round on which another ends, as the steel beside a coat would have to be
MISFIT = 0.3  # anywhere, but only on one side
# Odds for a cover that bare steel overtops elsewhere, so that it lies on yielded steel: on any bar, and if loaded.
BELOW_BARE_STEEL = (0.05, 0.5)

# Its edge: the rise over the greatest slope

FILM_EDGE = (1.1, 0.3)  # mm; tape ends in a step, which the scan rounds off
WIDEST_FILM_EDGE = 1.9  # mm
FILM_EDGE_SPACINGS = 3.0  # the least that points so far apart can show
BRUSHED_EDGE = (2.5, 0.7)  # mm: epoxy, rust, mortar and welds
FILMS = 0.6  # share of covers
FRONT_EDGE_D = (0.35, 0.35)  # a yield front is half a diameter wide
CORRODED_EDGE = (3.0, 0.7)  # mm; corrosion creeps under what masks it
MISFIT_EDGE = (2.0, 0.6)  # mm, the wall of a pit
SWELLING_EDGE_D = (0.7, 0.6)

# Its height

COVER_HEIGHT = (0.35, 1.1)  # mm, from paint to a coupler
BRUSHED_HEIGHT = (0.6, 0.7)  # mm
COAT_HEIGHT = (0.8, 0.5)  # mm: its own thickness, and the depth of the corrosion beside it
YIELD_HEIGHTS_D = {(0.005, 0.5): 0.8, (0.02, 0.7): 0.2}  # above a plateau, and above steel that has hardened
CORROSION_DEPTH = (0.3, 0.9)  # mm
SWELLING_HEIGHT_D = (0.01, 0.9)
FIT_ERROR = ((0.1, 0.5), (0.06, 0.025))  # by the share of rolled steel round the patch: the fit's standard error, mm
MOST_YIELDED = 0.95  # of the radius; a smooth floor that lies lower has corroded
MOST_WORN = 1.25  # the rolled radius over that of the least corroded steel

# Its length

COVER_LENGTH = (35.0, 1.0)  # mm
STEEL_LENGTH = (90.0, 1.2)  # mm
ON_ONE_SIDE = (0.002, 0.1)  # odds that its rings hold the lower level too: by yield, and by corrosion

# How uneven it is, and the surface at its foot: the scatter along the bar over two diameters

FINEST_SCATTER = 0.005  # mm, that is added to both; below it lies only the scanner
ROLLED_SCATTER = (0.014, 0.5)  # mm
RELIEF_OF_WORN_STEEL = (0.4, 0.8)  # scatter over the height of the patch, which is less than the depth lost
RELIEF_BESIDE_COAT = (0.06, 0.6)  # the same, where that height holds the coat too
COAT_SCATTER = (0.04, 0.8)  # mm
COVER_OVER_STEEL = {(0.9, 0.4): 0.4, (3.0, 1.0): 0.6}  # a film follows the steel, and all else is uneven
STEEL_OVER_STEEL = {(1.0, 0.25): 0.85, (2.5, 0.7): 0.15}  # the second where the upper has corroded all round
CORRODED_OVER_CORRODED = (1.0, 0.6)
SWELLING_OVER_STEEL = (1.5, 0.7)
FLOOR_RELIEFS = {0.04: 0.25, 0.07: 0.35, 0.12: 0.25, 0.25: 0.15}  # scatter over depth of a corroded floor: share
FLOOR_SCATTER_ERROR = 0.25  # of its logarithm

# The verdict. To take a stretch all round the bar as steel gives the greater loss, so that is the safe reading.

SURE = 0.9  # probability from which it is a cover
LIKELY = 0.65  # the same on one side, where steel is no safer a reading, and at the second of two coated ends
UNDECIDED = 0.15  # and from which a doubt says that it may be one

# What a cover is made of

GRAIN = 0.8  # mm, the width of the Gaussian mean that takes the grain off a surface
ROUGH_COVER = 0.004  # mm of that grain, from which it is rust or mortar
GRAIN_OF_NOISE = 1.3  # the most that the scanner adds to it, over the grain of the smoothest surface
