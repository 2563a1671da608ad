"""Settings of the ice flow."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.options import Options, advanced_number, option

MOST_GRADIENT_RATIO = 10


@dataclass(frozen=True)
class FlowOptions(Options):
    """The ice's flow law, its mass balance, and how thick it must be to count as glacier."""

    rate_factor: float = advanced_number(
        2.4,
        "Ice flow: rate factor A (10⁻²⁴ Pa⁻³ s⁻¹)",
        "2.4 is temperate ice; at −10 °C it is about 0.35.",
        0.01,
        100,
        added=True,
    )
    sliding: float = advanced_number(
        1.3,
        "Ice flow: sliding (10⁻²⁰ Pa⁻³ m² s⁻¹)",
        "Fitted to Alpine glaciers. 0 is ice frozen to its bed, which is thicker.",
        0,
        1000,
        added=True,
    )
    balance_gradient: float = advanced_number(
        7.0,
        "Ice flow: balance gradient (mm of ice a year for each m)",
        "Below the ELA. About 3 in dry climates and 10 in wet ones. A steeper gradient gives thicker ice.",
        0.1,
        50,
        added=True,
    )
    gradient_ratio: float = advanced_number(
        1.0,
        "Ice flow: ablation gradient ÷ accumulation gradient",
        "More than 1 feeds the glacier less.",
        0.2,
        MOST_GRADIENT_RATIO,
        added=True,
    )
    max_accumulation: float = advanced_number(
        4.0,
        "Ice flow: greatest accumulation (m of ice a year)",
        "The balance rises with height up to this. For a cold, dry ice age give about 0.3, with a balance gradient "
        "of 2.",
        0.01,
        50,
        added=True,
    )
    sun_effect: float = advanced_number(
        300.0,
        "Ice flow: rise of the ELA in the sun (m)",
        "Multiplied by the sine of a slope that faces the equator; one that faces the pole lowers the ELA as much. "
        "The effect fades in the tropics.",
        0,
        2000,
        added=True,
    )
    least_thickness: float = advanced_number(
        12.0,
        "Ice flow: least thickness of a glacier (m)",
        "Thinner snow and ice feed the glacier, but lie outside its outline. This holds on a valley's floor, "
        "for a glacier about 100 m thick. It is more on open slopes, on crests and for a thicker glacier, and less in "
        "gullies.",
        1,
        200,
        added=True,
    )


@dataclass(frozen=True)
class GrowthOptions(FlowOptions):
    """The settings for growing a glacier to its moraine."""

    flow_cells: int = advanced_number(
        3000,
        "Ice flow: cells in a glacier",
        "More resolve narrow tongues better, and take longer. They are never smaller than the DEM's.",
        500,
        100_000,
        added=True,
    )


@dataclass(frozen=True)
class GlaciationOptions(FlowOptions):
    """The settings for growing glaciers under a given ELA."""

    softness: float = advanced_number(
        1.0,
        "Ice flow: softness",
        "Multiplies the rate factor and the sliding. To grow a reconstructed glacier again, give its 'softness'.",
        0.0001,
        10_000,
    )
    cell_size: float | None = option(
        None,
        "Cell size of the ice flow (m)",
        "If not set, the extent gets about 100,000 cells, none smaller than the DEM's. The limit is a million.",
        low=1,
        high=20_000,
    )
    least_area: float = advanced_number(0.05, "Smallest glacier (km²)", "Smaller ones are left out.", 0, 10_000)
