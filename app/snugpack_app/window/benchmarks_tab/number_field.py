"""A field for numbers that are not lengths."""

from snugpack_app.window.widgets.fields import NumberField


class ExactNumberField(NumberField):
    """Shows 1e-6 as it is, where a length would be rounded."""

    def _format(self, value: float | None) -> str:
        return "" if value is None else f"{value:.12g}"
