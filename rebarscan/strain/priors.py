"""Every number of the load model, with its unit and its reason.

"Set on simulated bars" marks a number that no source gives. `python -m benchmarks.ablation` shows what each is worth.
A length in diameters ends in `_D`. A log-likelihood is a natural logarithm, and holds for one ring of cells.
"""

import numpy as np

# The grids on which the model is worked out

STRAIN_STEP = 0.0015  # half the drift of the rolled area, up to the deepest plateau; beyond that the steps grow
STRAINS = np.r_[np.arange(30) * STRAIN_STEP, np.geomspace(0.045, 0.3, 46)]
STRESS_STEP = 0.005  # in the logarithm of the true stress over f_y
STRESSES = np.arange(-0.16, 0.66, STRESS_STEP)  # from where no steel yields to where all have broken
FORCE_STEP = 0.01  # in the logarithm of the force over f_y A_n
FORCE_RANGE = (-0.08, 0.45)  # the same, from below the force that yields the smallest section
RINGS_PER_STEP = 2  # the force is followed in steps of a fifth of the diameter

# Steel

PROOF_STRAIN = 0.002  # where steel with no plateau has yielded, by ISO 6892-1
LEAST_STRAIN = 0.011  # more than rolling thins a bar by, and less than any plateau
PLATEAUS = {0.014: 0.25, 0.019: 0.4, 0.024: 0.35}  # strain: share of hot-rolled bars, which have 1.3 to 2.5 %
DEEPEST_PLATEAU = 0.038  # strain; with a margin for old steels
HARDENINGS = (0.5, 0.25)  # f_u / f_y - 1 of mild steel, and of quenched steel
HARDENS_OVER = 0.065  # strain in which hardening reaches 63 % of its end
COLD_WORKED = 0.2  # share of loaded bars; they have no plateau
COLD_HARDENING = 0.2  # of f_y, gained at a strain of 5 %
COLD_EXPONENT = 0.6  # of the power law by which they gain it
PLATEAU_TEST = (0.004, 0.012, 0.03)  # a curve has one if, between these two strains, it gains less than this of f_y
# Odds that the bar is not of the steel whose curve was given. They are low because rings share their errors: on
# simulated bars with the right curve, those favour another steel by up to 1,000 to 1.
ANOTHER_STEEL = 1e-5
UNEVEN_STRENGTH = 0.005  # standard deviation of the stress that a ring feels, relative
DISTURBED_STRENGTH = 0.03  # the same beside a pit
DISTURBED_SHARE = 0.02  # of rings that lie so
IN_FRONT = 0.4  # weight of a strain between none and the plateau, which no steel keeps for long
UNEXPLAINED = 1e-7  # probability of a strain that the stress does not give, or of a jump in the force at one step

# Load

LOADED = 0.5  # probability that a straight bar carried any load
LOADED_IF_HOOKED = 0.98  # a hook is scanned for the force that it anchored
LOADED_IF_STIRRUP = 0.001  # it yields only where its beam has nearly failed in shear
LOADED_IF_THIN_ONLY = 0.001  # in its member, or with no rolled surface: to claim an overload there takes plain signs
FORCE_SHARE = 0.02  # odds of each level of force, against a force too small to yield the bar anywhere
# Bond takes 4 τ / f_y off the force over one diameter. It is given in levels of force a step: 0.65 is 2 MPa on mild
# steel, which is Model Code 2010's 0.3 √f_cm for a plain bar in concrete of 45 MPa. Only ribs give several times that.
BONDS = (0.0, 0.15, 0.35, 0.65, 1.3, 2.5, 4.6)
BOND_SHARES = {
    "plain": (0.07, 0.17, 0.27, 0.33, 0.13, 0.025, 0.005),
    "ribbed": (0.06, 0.14, 0.2, 0.22, 0.18, 0.12, 0.08),
}
TURNS = 0.016  # probability at each step of a crack, or of the point midway between two: one in 12 diameters
BOND_CHANGES = 0.008  # the same for another bond stress
BEND_FRICTION = 0.3  # coefficient between a hook and its concrete
BENDING_HARDENS = 1.0  # strength gained, over the strain of the outer fibre: 4 / 3π of it on average, times σ′ / 2σ
CRACK_ODDS = 60.0  # of an overload where a crack is to be expected, over that anywhere else
OVERLOAD = 0.05  # logarithm of the stress over f_y, from which those odds hold
NEARLY_SMALLEST = 0.03  # of the area; a section that is larger than the smallest by this has 37 % of those odds
JAWS_PAST_MARKS_D = 1.5  # how far a testing machine may have held the bar beyond the last mark of its teeth
CRACK_SPACING_D = 8.0  # the least distance between two such places, so that one zone seldom gains the odds of both

# Even corrosion, as impressed current leaves it: a band with a level floor between two shoulders

BAND_STARTS_IF_UNLOADED = 3e-3  # probability at each step
BAND_STARTS_IF_LOADED = 3e-5  # such tests seldom load the bar
SHOULDER_ENDS = 0.1  # probability at each step, up and down alike
FLOOR_ENDS = 0.02  # probability at each step: a band is about 10 diameters long
FLOOR_WANDERS = 0.08  # probability at each step that it sinks by one strain of the grid, and that it rises
SHALLOWEST_FLOOR = 0.009  # as a strain; less is the drift of rolling
ON_SHOULDER = 0.42  # weight of a ring on a shoulder, whose depth follows from nothing
LEVEL_BAND_IS_PLATEAU = 0.1  # probability, if it is no deeper than one: nothing in a scan tells the two apart
SMOOTH_FLOOR = -0.3  # least log-likelihood of a floor or a shoulder that is as smooth as intact steel
ROUGH_FLOOR = 0.1  # greatest log-likelihood of a floor that is rougher
FLOOR_RELIEFS = {0.07: 0.0, 0.2: -0.1}  # relief over depth: log-weight. The smoothest plate that was measured had 0.07
ARC_ONLY = 0.3  # share of its evidence that a narrow smooth arc does not give to a band, which is smooth all round

# What the surface shows. Set on simulated bars.

AXIS_ERROR_D = 0.0005  # standard, of the place of the axis at a ring
ROLLED_AREA_ERROR = 0.002  # standard and relative, at an unyielded ring
LEAST_THINNING_ERROR = 0.0003  # standard, of the strain that one ring shows
CURVE_ERROR = 0.03  # standard, as a share of the strain
FEWEST_IN_PATCH = 4  # cells that count as one, however fine the texture: neighbours share the scanner's errors
SHARED_ERROR = 2.5  # log-likelihood past which a ring adds little, since its neighbours' errors are its own
CHANCE_FIT = 1.2  # log-likelihood that the top of shallow corrosion may reach as intact steel
CHANCE_DEPTH = 4.3  # standard deviations of the texture, over which that fades
ROUGHNESS_SCATTER = 0.08  # of the logarithm of intact steel's roughness, over a diameter
ROUGHENING = 0.5  # what a unit of strain adds to that logarithm
MOST_FOR_ROUGHNESS = 0.5  # log-likelihood; yield may roughen real steel by more
NOTHING_LEFT = 0.3  # log-likelihood against patchy corrosion that has left none of a ring's surface
NOTHING_LEFT_GAPS = (0.012, 0.035)  # as strains: how far below it the steel may lie freely; and then for 63 % of that
FAINT_ON_AN_ARC = 0.2  # log-likelihood against less than the least strain: an axis that lies aside gives an arc as much
STEP_OVER_DEPTH = 0.6  # the usual change in the depth of corrosion across a front's width
STEPS_IN_RING = 5.0  # independent ones: corrosion is alike over a fifth of the circumference
JUMP_BY_CHANCE = 3.0  # log-likelihood that the rim of some patch along a bar reaches as a front
MOST_FOR_JUMP = 10.0  # log-likelihood, for the whole bar
NECKED = 0.13  # strain from which a stretch no longer follows the force, but draws in on itself
YIELDS_TOGETHER_D = 0.3  # standard deviation of the mean that gives the carrying area: no section yields alone
UNSTRAINED_IN_KNOWN_ZONE = 0.3  # weight of a ring with no strain, where the bar is known to have yielded
EVEN_LOSS_IN_KNOWN_ZONE = 1e-3  # and of a ring of even loss

# The size before yield

AS_ROLLED_BAND = 0.009  # of the area: three times its drift, below the thickest stretch
# A thick stretch with no intact steel may be a wave of the axis. The share of its radius that it is marked down by,
# and the share of intact steel all round over which that fades.
UNSUPPORTED_SWELLING = (0.01, 0.1)
RING_SIZE_ERROR_D = 0.001  # standard, of a ring that is intact all round
BEND_EDGE_D = 0.75  # either way from a bend's end, over which a mandrel's work fades
MOST_THINNED_IN_BEND = 0.05  # of the area, by a mandrel
CLEAR_OF_FRONT_D = (0.5, 2.0)  # rings nearer a zone do not give it: after a jump, and in steel with no plateau
WORTH_A_SECOND_READING = 0.003  # probability of yield; low, as the first axis leans to thin steel and hides its strain
FIRST_READING_ERROR = 0.015  # standard, of the strain that is read before the axis is known
SETTLING_BLURS_D = np.array([0.004, 0.0015, 0])  # the last is sharp, or the axis would only confirm that strain

# Reading the posterior

POSSIBLE = 0.05  # probability from which an interval holds a reading
ZONE_ENDS_AT = 0.7  # probability of yield; over a half, since less yield is the safe reading
FRONT_WIDTH_D = 0.5  # over which the strain jumps
FRONT_WIDTH_SCATTER = 0.35  # of its logarithm
JUMP = (0.02, 0.005)  # strain: its mean and standard deviation
HARDENING_RISE = 0.01  # standard deviation of the strain gained one diameter behind it, which grows with the square
FRONT_ERROR_D = 0.04  # standard: a ring is a tenth of a diameter long
FRONT_ERROR_UNDER_RUST_D = 0.4  # standard, where no steel is intact: the edge of a patch may pass for the front
TOE_ERROR_D = 0.5  # standard, in steel with no plateau: rolling varies the area by more than the proof strain
HIDDEN_FRONT_D = 2.0  # the width of its interval from which a front counts as hidden
CURVE_STRENGTH_ERROR = 0.011  # standard and relative: a test of the same batch is not of this very bar
PLAINLY_INTACT = 1 / 3  # of the circumference
FAINT = 3.5  # standard deviations of the texture; shallow corrosion can look like a strain that thins a bar by less
DEEPEST_DIP = 0.02  # with no jump to show it, less strain may be a dip in the rolled size
DEEPEST_RAMP = 0.04  # and where no steel is intact, this much more may be corrosion that sets in gradually
FARTHEST_UNSEEN_D = 3.0  # from the last steel that shows yield, up to which the load alone is trusted
