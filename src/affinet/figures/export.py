"""A figure as PNG and PDF bytes that are the same on every run."""

import io

from matplotlib.figure import Figure

from affinet.figures.style import RED, styled

DPI = 170


@styled
def stamp(figure: Figure, words: str) -> None:
    """Write `words` across the figure, where cropping cannot remove them."""
    size = min(44.0, 22 * figure.get_figheight())
    figure.text(
        0.5, 0.5, words, ha="center", va="center", rotation=12, size=size, weight="bold", color=RED, alpha=0.25
    ).set_in_layout(False)


@styled
def render(figure: Figure, notes: dict[str, str] | None = None) -> dict[str, bytes]:
    """The bytes of each format. `notes` become text chunks of the PNG."""
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=DPI, metadata={"Software": None, **(notes or {})})
    figure.set_layout_engine(None)  # laid out once is enough
    figure.savefig(pdf, format="pdf", dpi=DPI, metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}
