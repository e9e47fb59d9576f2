"""The numbers by which damage is read, each with its unit and its reason. The errors were set on simulated bars.

A length in diameters ends in `_D`. A "texture" is the standard deviation of intact steel about the fit. The few numbers
that kernels use stand in `_hollows.py`, because numba's cache would miss an edit here.
"""

# The nominal section

CIRCULAR = 0.99  # the circularity from which the thesis takes a slice as uncorroded
SHORT_BASELINE_D = 1.5  # of unyielded bar; less may have yielded too
BLASTED = 0.022  # mm of texture; rougher steel was blasted, or has corroded
SHALLOW_LOSS = 0.004  # of the area, that may hide in the texture without a doubt; more is borne as the loss grows
SELDOM_INTACT = 0.02  # of the length; a column with less intact steel is completed from the one opposite
WHOLE_SIDE = 0.2  # of the circumference, from which such columns are worth a caution
NOMINAL_MISMATCH = 0.01  # of the area; twice the as-rolled spread
DEEPEST_HIDDEN_LAYER_D = 0.002  # that may be gone without a doubt: 0.8 % of the area
LEAST_PLATEAU = 0.015  # strain; a bar that is thinner than its reference by less has not yielded all over

# Corrosion

AS_ROLLED_SPREAD = 0.0048  # of the area, where the scan cannot show it: the thesis's 0.97 mm² on a 16 mm bar
LEAST_MEAN_LOSS = 0.0005  # of the area; a pitting factor on less would be noise
SHOWS_STRAIN = 0.05  # of the circumference intact, from which a slice gives its own strain
LONGEST_BARE_IN_ZONE_D = 1.5  # with less than that, before a caution says so
BARE_ARC = 0.06  # of a seen arc intact, on average from an end; with less, the axis there is a guess
LONGEST_BARE_END_D = 2.0  # over which that guess does no harm
LOST_TIP_D = 0.3  # of bar that may be gone whole beyond a pointed end
MASS_MISMATCH = 1.0  # per cent; a matting spray of 0.02 mm adds half of this to a 16 mm bar
MOST_UNMEASURED = 0.05  # of the length; more is the likely cause of such a mismatch

# Covers

COVER_RIM = 3.0  # mm of bare steel beside one, which shows whether corrosion runs under it
NEARLY_WORST = 0.8  # of the mean depth of the worst section, from which that may be so
ALL_ROUND_DEG = 340
CRUSTED = 0.04  # of the surface; with less, rough covers are lumps that cleaning missed
FILM_DENSITIES = (0.0005, 0.0016)  # g/mm³: paper with the air that it bridges, to filled epoxy
CRUST_DENSITIES = (0.002, 0.004)  # g/mm³: mortar, to dense rust
THINNEST_STEEL_COVER = 1.0  # mm; a thicker one may be wire, a weld or a coupler
THINNEST_CLAMP = 3.0  # mm; unlike a label, it was put on with no regard for what it hides
SCALES = 0.1  # g, the interval of a weighing

# Patches and pits

SHALLOWEST_PATCH = 0.1  # mm; about what a depth gauge resolves on corroded steel
RIM_NOISE = 1.5  # times the points' noise, of which the surface keeps under half, down to which a patch reaches
FLOOR_NOISE = 4.0  # the same for its deepest point, which noise must not reach
FEWEST_CELLS = 6  # of the fine grid; fewer are the corner of a rib, or one bad point
RIM_TEXTURE = 3.2  # textures, down to which a patch reaches
LEAST_PIT = 0.2  # mm below its surroundings
PEAK_OF_ROUGHNESS = 6  # standard deviations; the deepest point of a rough floor lies less far below its mean
DEEPEST_MISSED = 0.4  # mm; a scan that hides deeper pits is in doubt
COARSE_D = 0.03  # of spacing, from which that is the cause
FLOOR_OF_A_PIT = 0.8  # mm round its deepest place, and a spacing more, in which a gap may hide a deeper one
POINTS_ON_A_FLOOR = 2  # that must lie so deep, as one may be a stray
STEEPEST_SEEN = 1.6  # mean slope of the walls round a floor, beyond which a camera or its lamp misses that floor
UNSEEN_DEPTH = 1.5  # widths, by which a floor that was not seen may lie deeper
LONGEST_PIT_D = 5  # a longer hollow is a patch
PIT_CELL_D = 1 / 25  # the size of the cells on which pits are outlined

# Standard errors

PLAINLY_ROLLED = 0.017  # mm of texture; rougher steel may be blasted, or may be corroded
RIM_BIAS = 1.6  # textures for each unit of the share of cells that lie just below the texture
SIZE_ERROR_ON_ONE_SIDE = 0.25  # textures, where most of the surface is corroded: the axis and the size then trade off
ISLAND_ERROR = 0.006  # of the mean loss, over the intact share: few small islands may be peaks of the corrosion
HIDING_SHARE = 0.08  # of the circumference; with less intact steel a ring shows little of its rolled size
RIB_SCATTER = 0.003  # of the area of a slice: no two ribs are alike
RIBBED_ARC_ERROR = 0.2  # of the mean loss: on an arc, worn ribs leave the axis less well known
UNLIKE_SIDES = 0.015  # of the area that is hidden: the two rolls are not quite alike
FILLED_SHADOWS = 0.007  # of the area: software that closes a side also fills the shadows of the ribs beside it
DEPTH_PER_ROUGHNESS = 7  # corrosion is about a seventh as rough as it is deep
SHARED_NOISE = 0.15  # textures: the errors that neighbouring points of a slice have in common
TWO_SCANS = 0.0006  # of the area, between two scans of one bar

# The statistics along the bar

STANDS_OUT = 2.0  # times a sound slice's error that the area must scatter, or its laws would be the scanner's
SCALES_NEEDED = (6, 10)  # scales of fluctuation in each piece, and in all; on less, the estimate is far too low
SCALES_SHOWN = 4  # of the autocorrelation; beyond them lies only noise
BEST_LAW = 80.0  # per cent of Akaike's weight, from which a law is named: four to one against all the others
RIPPLE_PITCHES = 2  # over which the ribs' ripple is taken as steady, since worn ribs change it along the bar
RIPPLE_HARMONICS = 3  # of the pitch; two rows that alternate give the second
