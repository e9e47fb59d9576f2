"""The numbers by which the intact bar is fitted, each with its unit and its reason. Most were set on simulated bars.

A length in diameters ends in `_D`. A "texture" is the standard deviation of intact steel about the fit. The few numbers
that kernels use stand in `_weighing.py`, because numba's cache would miss an edit here.
"""

import math

import numpy as np

# What rolling and bending allow

ROLLED_DRIFT = 0.003  # standard deviation of the area along one bar, relative
DRIFT_LENGTH = 45.0  # mm, over which it drifts
STRAIN_LENGTH_D = 0.3  # over which the strain departs from any model of it, by as much as the size drifts
AXIS_WANDER_D = 6e-07  # in the third difference over cells: hundredths of a millimetre over ten diameters
DOUBTED_CHANGE = 0.07  # variance of a change of curvature over its fitted square, so that a corroded kink is followed
BELIEVED_CHANGE = 1.5  # what is added to that in a bend, or where steel is intact all round
BELIEF_IN_AN_ARC = 0.3  # how far intact steel on one side shows the axis, against intact steel all round
AXIS_GIVE = 0.003  # share of the blur by which the axis may wander more, while the fit is still far off
WIDEST_MANDREL_D = 5  # radius; a test bends a bar less sharply
OVALITY = 0.012  # standard, as a share of the radius; so are the next five
THREE_LOBES = 0.0015  # two rolls give a section that is nearly the same after half a turn
EVEN_ORDERS = 0.0015  # of the other harmonics of the outline
ODD_ORDERS = 0.0006  # which only unlike rolls give
LONG_RIBS = 0.02  # the even harmonics of a bar with ribs along it
FORMING = np.array([0.003, 0.012, 0.012, 0.002, 0.002])  # a bend's thinning, flattening and three lobes

# Whether a cell is intact

ROUGHNESS_SCATTER = 0.45  # of its logarithm, between intact cells
COARSE_FROM = 1.0  # in that logarithm, above intact steel; a rougher cell is a poorer guide to the bar
SMOOTH_ODDS = 1.5  # log-odds that a cell as smooth as intact steel is intact
ROUGH_ODDS = -3.0  # the same for the roughest
UNKNOWN_ODDS = -0.5  # and for one whose roughness a rib's flank hides
MARKED_ODDS = (3.0, -15.0)  # and for what the user marked as intact, and as corroded
CORRODED_DENSITY = 0.45  # of shallow corrosion over height, relative to that of intact steel at its mean
RESIDUE_DENSITY = 0.02  # the same for residue just above the bar
RESIDUE_DECAY = 0.5  # its fall, in the logarithm, for each texture of height
ROUGHNESS_POOL = (15, 7)  # cells along and round the bar, over which a faint roughness shows
POOLED_ROUGHNESS_ODDS = 5.0  # log-odds against intact steel for each unit of that
LEAST_TEXTURE_D = 0.00015  # no bar keeps its outline more closely

# One pass of the fit

SHARP_ENOUGH_D = 0.0018  # of blur; with more, corroded rings would pass for intact and shape the outline
SIZE_STEP = 0.25  # textures from ring to ring, where the size is free
SETTLED = 0.1  # textures, root mean square; each further pass would move the fit half as far
PLAINLY_BELOW = 2.5  # textures, from which a cell belongs to a patch
PATCH_RIM = (11, 7)  # cells along and round the bar, over which a patch fades out
CLEAR_OF_PATCHES = math.exp(0.7)  # odds of being intact that a cell gains far from any
BLUR_IN_BENDS = 3  # times that of a straight leg, while the bend's flattening is not yet known

# The centreline. A blur widens the texture, pass by pass, to draw in a fit that starts far off.

POINTS_PER_CELL = 7  # that the thinned cloud keeps; more would not place the axis better
AXIS_START_BLURS_D = np.geomspace(0.02, 0.004, 3)  # wide, as the track swerves at a deep pit
AXIS_FREE_BLURS_D = np.array([0.004, 0.003, 0.002])  # once the size is free
ARC_STIFFNESS = 1000000.0  # keeps it straight over a few diameters, as an arc shows its centre poorly
AXIS_SETTLED_D = 0.025  # a round that moves it less leaves it within half of that, which the final fit takes up

# The fits of the whole bar, and whether they found intact steel

START_BLURS_D = np.array([0.006, 0.0035])  # for the axis alone
FIRST_BLURS_D = np.array([0.003, 0.0018, 0.001, 0, 0])  # with a free size
CONSENSUS_BLURS_D = np.array([0.015, 0.007, 0.003, 0.0015, 0])  # wide at first, as a cover draws the centreline aside
SMOOTH_FOR_CONSENSUS = 1.2  # in the logarithm, above the smoothest tenth; that may be a label, which is smoother still
SECOND_BLURS_D = np.array([0.001, 0])  # after the pattern was refined
LAST_BLURS_D = np.array([0.001, 0, 0, 0])  # with the size that the strain gives
THICKEST_BAND = 0.02  # of the area, below the thickest stretch, in which the texture is judged
ROUGHEST_INTACT = 0.04  # mm of texture; blasting leaves up to 0.15 mm from peak to valley
COARSEST_RELIEF = 0.014  # mm between the neighbouring cells of a 16 mm bar; twice that of the roughest blasting
LEAST_INTACT = 0.03  # of the surface; less may be the peaks of corrosion
ROUGHER_THAN_REFERENCE = (0.5, 1.6)  # the most that intact steel can be: in log-roughness, and as a ratio of textures
RELIEF_OF_CORROSION = 0.4  # over its depth, so that deep cells show the pattern less well

# Whether the smooth surface is what corrosion left when it took a layer all over

FINE_TEXTURE = 4.0  # over the relief between neighbouring cells, as rolling and blasting leave it; the rest is waves
WAVES = (0.008, 0.02)  # mm: what a scanner adds, and what corrosion leaves when it takes a layer
# At each of those, the odds that the smooth surface is not the rolled one. Wear soon makes ribs look corroded.
WORN_ALL_OVER = {"plain": (0.1, 0.4), "ribbed": (0.03, 0.4)}
WORN_IF_SCARCE = 1.0  # the same if there is little of it
SCARCE = 0.1  # of the surface; the least corroded tenth of a bar can pass for intact
MAY_BE_WORN = 0.11  # odds from which it is not trusted as the rolled one
ARC_SIZE_ERROR = 0.015  # of the diameter, either way, that an arc gives

# The outline of a bar that is seen in part

OFF_THE_CORE_D = np.geomspace(0.01, 0.002, 5)  # pass by pass; a column that stands higher is a long rib or a seam
WIDEST_LONG_RIB = 0.08  # of the circumference
FOOT_OF_LONG_RIB = 0.04  # of the circumference, both feet together
WELL_SEEN = 0.6  # of the length, for a column to show its own relief
RELIEF_ERROR = 0.3  # standard, as a share of that relief
UNSEEN_SEAM_D = 0.002  # standard: what may stand in a column of a plain bar that is seldom seen
UNSEEN_RIB_D = 0.03  # and of a ribbed one

# Residue

LOWEST_LUMP = 0.08  # mm; less is the steel's own scale
LUMP_PEAK = 5.5  # textures that its top must reach, which chance does not
LUMP_FOOT = 2.5  # textures, down to which it is followed
LARGEST_LUMP = 0.5  # diameters squared; a larger swelling is the bar's own shape
LONGEST_LUMP_D = 1.25  # and so is a longer one
GENTLEST_LUMP = 0.045  # height over radius; and a flatter one

# Dents of a hammer

SHALLOWEST_DENT = 0.28  # mm; the lip of a shallower one is lost in the texture
WIDEST_DENT_D = 0.2  # from the middle to half the depth, which is its radius
DENT_LIP = (1.8, 4.0)  # radii, between which the lip lies
BEYOND_DENT = (4.0, 5.0)  # radii, between which the surface is undisturbed
DENT_SECTORS = 8  # round the hollow
LIPPED_SECTORS = 6  # those that must hold some of the lip
DISPLACED = (0.45, 2.5)  # the lip's volume over the hollow's, which is 1 for a perfect dent
MOST_DENTS_TRIED = 30  # hollows, deepest first, to bound the time

# Ends that a cutter squashed

LONGEST_SQUASH_D = 2.0  # from the cut
UNYIELDED_END = 0.02  # of the diameter, by which an end may be thicker: the highest plateau, and the drift
BULGE = 0.012  # of the diameter; corrosion and yield only ever make a bar narrower

DRAWN_IN = 0.9  # of the radius, below which a narrowing shows what made it
SMOOTH_NECK = 0.3  # of its surface, from which a narrow end is a neck and not what corrosion left

# The teeth of a testing machine's jaws

TOOTH_PITCHES = (0.7, 3.5)  # mm, between which they lie
LONGEST_GRIP = 200  # mm
CLEAR_TEETH = 8.0  # the power at their pitch, over that at the pitches about it
TEETH_AVERAGED = 6  # over which their depth is measured

# Checks on the fit

PLAINLY_ABOVE = 4.0  # textures by which steel must stand above the bar to count
MOST_ABOVE = 0.02  # of the surface; residue seldom covers more
FEWEST_REPEATS = 10  # fewer pits may fall in step by chance
