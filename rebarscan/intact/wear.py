"""Whether a bar's smooth surface is the rolled one, or is what corrosion left when it took a layer all over."""

import numpy as np

from rebarscan.intact import priors
from rebarscan.intact.model import RolledBar
from rebarscan.relief import sizes_sold
from rebarscan.sizes import SizeFits, wear_over_rolling


def odds_of_wear(model: RolledBar, level: float, size_fits: SizeFits) -> float:
    """From the size that its mean radius `level` gives, and from its waves, which rolling does not leave."""
    least, most = sizes_sold(model.pattern, 2 * level / model.pattern.size_of(np.pi))
    errors = [0] if model.bar.surface.is_whole else [-priors.ARC_SIZE_ERROR, 0, priors.ARC_SIZE_ERROR]
    by_size = wear_over_rolling(np.outer([least, most], np.add(1, errors)).ravel(), size_fits)
    if model.intact_share < priors.SCARCE:
        return by_size * priors.WORN_IF_SCARCE
    texture, odds = model.top_texture, priors.WORN_ALL_OVER["ribbed" if model.pattern.is_ribbed else "plain"]
    waves = max(texture.height**2 - priors.FINE_TEXTURE**2 * np.exp(texture.roughness), 0) ** 0.5
    return by_size * float(np.interp(waves, priors.WAVES, odds))
