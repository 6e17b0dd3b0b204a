"""The laboratory's logo, drawn anew as a small PNG so that nothing but its pixels reaches a report."""

import io
from base64 import b64encode

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

MOST_PIXELS = 25_000_000


def _in_colour(image: Image.Image) -> Image.Image:
    if image.mode == "I;16":  # converted as it is, every grey but the darkest would turn white
        image = image.point(lambda level: level / 257)
    return image.convert("RGBA")


def as_data_url(content: bytes) -> str:
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            if image.width * image.height > MOST_PIXELS:
                raise ValueError
            drawn = _in_colour(ImageOps.exif_transpose(image))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise ValidationError(_("The logo must be a PNG or JPEG picture of up to 25 megapixels.")) from None
    drawn.thumbnail((600, 240))
    drawn.save(png := io.BytesIO(), "PNG", optimize=True, icc_profile=None)
    return f"data:image/png;base64,{b64encode(png.getvalue()).decode()}"
